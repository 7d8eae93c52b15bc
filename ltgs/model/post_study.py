"""Separating the study from the post-study months of a problem's horizon.

The horizon may end with `post_study_months` extra months, so that the final storage target does not distort
the last months of the study. Methods solve the whole horizon, and results cover only the study.
"""

import numpy as np

from ltgs.model.problem import Problem, on_stages, subproblem
from ltgs.model.stages import Index


def study_stages(problem: Problem) -> Index:
    """Return the rows of the problem's arrays that belong to the study."""
    return np.flatnonzero(problem.stage_month < problem.study_months)


def study_of(problem: Problem) -> Problem:
    """Return the study's months as a problem. It has no final target if post-study months follow."""
    if not problem.post_study_months:
        return problem
    no_target = problem.plants.storage_min_hm3
    if problem.stages:
        rows = study_stages(problem)
        stages = problem.stages.subset(rows)
        return on_stages(problem, rows, stages, final_storage_hm3=no_target, post_study_months=0)
    return subproblem(problem, 0, problem.study_months, final_storage_hm3=no_target)


def describe_horizon(problem: Problem) -> str:
    """Return the length of the horizon in words, for messages."""
    after = f" and {problem.post_study_months} post-study months" if problem.post_study_months else ""
    return f"{problem.study_months} months{after}"
