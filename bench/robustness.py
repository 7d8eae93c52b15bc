"""The part `robustness`: how often `newton` ends `optimal` with its default options.

It solves the built-in cases on their historical *windows*, which are five-year spans of the inflow record,
and on harder variants of those. It also checks the costs of random cases against the requirements in
`properties`.
"""

from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median

import ltgs
from bench.page import Row, publish, section
from bench.properties import PROPERTIES, STUDY_PROPERTIES, TOLERANCE, breaches, study_breaches
from ltgs.experiments.scenarios import Historical


def run(out: Path, quick: bool) -> str:
    counts: list[Row] = []
    failures: list[Row] = []
    for case in ("furnas",) if quick else ("furnas", "grande", "brazil"):
        for family, problems in _families(ltgs.load(case), 28 if quick else 1):
            label, results = {"case": case, "family": family}, [ltgs.solve(problem) for problem in problems]
            counts.append(label | outcome_counts(results))
            failures += [
                label | {"start": r.problem.start, "months": r.problem.months, "status": r.status}
                for r in results
                if r.status != "optimal"
            ]
    example = ltgs.load("grande-thermal")
    windows = [
        example.window(inflow_start=start) for start in Historical(example).names[:: 28 if quick else 1]
    ]
    counts.append(
        {"case": example.name, "family": "as they are"} | outcome_counts(list(map(ltgs.solve, windows)))
    )
    sections = [
        section(
            "Historical windows", "Five years from each May of the record, but for the change named.", counts
        ),
        section("Windows not solved", "", failures),
        *_property_sections(
            "Random river trees", "random_systems.random_problem", PROPERTIES, breaches, 5 if quick else 1000
        ),
        *_property_sections(
            "Random cases of format 2",
            "random_studies.random_study",
            STUDY_PROPERTIES,
            study_breaches,
            2 if quick else 500,
        ),
    ]
    return publish(out, "robustness", quick, sections)


def outcome_counts(results: list[ltgs.Result]) -> Row:
    iterations = [result.iterations for result in results]
    return {
        "runs": len(results),
        "optimal": sum(result.status == "optimal" for result in results),
        "at no cost": sum(result.objective == 0 for result in results),
        "median iterations": median(iterations),
        "most": max(iterations),
    }


def may_windows(base: ltgs.Problem) -> list[ltgs.Problem]:
    """Return the problem under each window of the inflow record that starts in May."""
    from_may = base.replace(start=f"{base.start[:4]}-05")
    return [base.window(start) for start in Historical(from_may).names]


def _families(base: ltgs.Problem, stride: int) -> Iterator[tuple[str, list[ltgs.Problem]]]:
    """Yield the name and the problems of each family of variants. A `stride` above 1 takes a sample."""
    # Every month in which a whole window can start.
    starts = [str(date) for date in base.case.inflow_m3s.dates[: 1 - base.months]]
    mays = may_windows(base)[::stride]
    plants = base.plants
    yield "as they are", mays
    # A step of 7 months visits every month of the year, because 7 and 12 have no common factor.
    yield "other starting months", [base.window(s) for s in starts[:: 7 * stride] if not s.endswith("-05")]
    yield f"1 to {len(mays)} months", [may.window(months=len(mays) - k) for k, may in enumerate(mays)]
    for fraction in (0.0, 0.5):
        storage_hm3 = plants.storage_at(fraction)
        yield (
            f"{fraction:.0%} full at both ends",
            [may.replace(initial_storage_hm3=storage_hm3, final_storage_hm3=storage_hm3) for may in mays],
        )
    yield "free final storage", [may.replace(final_storage_hm3=plants.storage_min_hm3) for may in mays]
    yield "generation capped", [may.replace(cap_generation=True) for may in mays]
    for share in (0.6, 0.2):
        yield f"{share:.0%} of the demand", [may.replace(demand_mw=share * may.demand_mw) for may in mays]


def _property_sections(
    title: str, generator: str, names: tuple[str, ...], test: Callable[[int], dict[str, str]], count: int
) -> list[str]:
    """Run `test` on `count` seeds, and return two sections: the counts by property, and the breaches."""
    found = [
        {"seed": seed, "property": name, "how": how}
        for seed in range(count)
        for name, how in test(seed).items()
    ]
    counts = [
        {"property": name, "systems": count, "holds": count - sum(row["property"] == name for row in found)}
        for name in names
    ]
    method = (
        f"`bench.{generator}` with seeds 0 to {count - 1}. Costs are compared to "
        f"{TOLERANCE:g}, relative to the cost plus a millionth of the cost without hydro. A comparison that "
        "cannot be made counts as not holding."
    )
    return [section(title, method, counts), section(f"{title}: what did not hold", "", found)]
