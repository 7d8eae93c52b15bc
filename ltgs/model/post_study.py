"""The study within a problem's horizon.

Methods solve the whole horizon, whose last `post_study_months` months only keep the final target away from
the study. Results cover the study.
"""

from ltgs.model.problem import Problem, part


def study_of(problem: Problem) -> Problem:
    """The study's months as a problem of their own. It has no final target if post-study months follow."""
    if not problem.post_study_months:
        return problem
    return part(problem, 0, problem.study_months, final_storage_hm3=problem.plants.storage_min_hm3)


def duration(problem: Problem) -> str:
    """The length of the horizon in words, for messages."""
    after = f" and {problem.post_study_months} post-study months" if problem.post_study_months else ""
    return f"{problem.study_months} months{after}"
