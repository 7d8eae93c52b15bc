"""The solver's work over all the plans of one simulation, and the first plan that failed."""

from dataclasses import dataclass

from ltgs.result import Result
from ltgs.solvers.method import Solution


@dataclass
class PlanLog:
    status: str = "optimal"
    message: str = ""
    iterations: int = 0
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    out_of_reach: int = 0  # the number of months whose forecast made the problem infeasible

    def add_effort(self, solved: Solution | Result) -> None:
        self.iterations += solved.iterations
        self.seconds += solved.seconds or 0.0
        self.cpu_seconds += solved.cpu_seconds or 0.0

    def add_status(self, status: str, month: str) -> None:
        """Record how the plan of a month ended. An infeasible plan is no failure of the solver."""
        if status not in ("optimal", "infeasible") and not self.message:
            self.status, self.message = status, f"the plan of {month} ended {status}"
