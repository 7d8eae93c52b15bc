"""The workspace: the one record that every kernel of `newton` receives, under the name `work`."""

from ltgs._jit import LANES, Lanes, inlined, round_up
from ltgs.solvers.newton import constraints
from ltgs.solvers.newton.state.core import Core, area_price
from ltgs.solvers.newton.state.inequalities import first_rows
from ltgs.solvers.newton.state.schedule_state import ScheduleState


class Workspace(Core):
    """The problem's data, the iterate and the Newton system of `Core`, with the optional constraints."""

    constraints = constraints.Constraints()
    schedule = ScheduleState()

    @classmethod
    def complete_sizes(cls, given: dict[str, int]) -> dict[str, int]:
        stages, plants, hydro_areas = given["stages"], given["plants"], given["hydro_areas"]
        padded_stages = round_up(stages, LANES)
        derived = {
            "padded_stages": padded_stages,
            "end": stages,
            "storage_columns": padded_stages + LANES,
            "plants_and_sea": plants + 1,
            "area_pairs": given["areas"] ** 2,
            "G_u_rows": hydro_areas * (plants + 1),
            "G_r_rows": hydro_areas * given["reservoirs"],
            "schedule.table_rows": 4 * stages,
        }
        return {"path_stages": stages} | given | derived | first_rows(cls, given)


@inlined
def generation_price(work: Workspace, i: int, t: int) -> Lanes:
    """Return what plant i earns for one more MW: its area's price π, less the multiplier of any cap."""
    return constraints.generation_price(work, i, t, area_price(work, i, t))


@inlined
def release_price(work: Workspace, i: int, t: int) -> Lanes:
    """Return what plant i's inequalities pay for one more m³/s of release: the sum of z ∂c/∂u."""
    return constraints.release_price(work, i, t, work.iterate.z[work.spill + i, t])
