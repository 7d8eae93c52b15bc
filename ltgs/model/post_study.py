"""Separating the study from the post-study months of a problem's horizon.

The horizon may end with `post_study_months` extra months, so that the final storage target does not distort
the last months of the study. Methods solve the whole horizon, and results cover only the study.
"""

from ltgs.model.problem import Problem, subproblem


def study_of(problem: Problem) -> Problem:
    """Return the study's months as a problem. It has no final target if post-study months follow."""
    if not problem.post_study_months:
        return problem
    return subproblem(problem, 0, problem.study_months, final_storage_hm3=problem.plants.storage_min_hm3)


def describe_horizon(problem: Problem) -> str:
    """Return the length of the horizon in words, for messages."""
    after = f" and {problem.post_study_months} post-study months" if problem.post_study_months else ""
    return f"{problem.study_months} months{after}"
