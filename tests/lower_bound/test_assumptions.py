"""Problems at the edge of the proof's assumptions must give a true bound, or a clear error."""

from importlib import import_module
from operator import attrgetter

import numpy as np
import pandas as pd
import pytest
from numpy.polynomial import Polynomial

import ltgs
from ltgs.lower_bound import proof
from ltgs.lower_bound.chains import chains_of
from ltgs.lower_bound.generation_ceiling import ceiling_of
from ltgs.model.production import generation_mw

pytestmark = pytest.mark.usefixtures("small_effort")


def lake(months=3, inflow_m3s=50.0, demand_mw=100.0, **columns):
    """One reservoir that starts and ends full. By default it generates 45 MW at a constant head."""
    plant = {"id": "lake", "downstream": None, "capacity_mw": 90, "discharge_max_m3s": 100, "k": 0.009}
    plant |= {"storage_min_hm3": 0, "storage_max_hm3": 300, "forebay_0": 100, "tailrace_0": 0}
    inflows = pd.DataFrame({"lake": inflow_m3s}, (np.datetime64("2001-01") + np.arange(months)).astype(str))
    return ltgs.build(pd.DataFrame([plant | columns]), inflows, demand_mw=demand_mw, months=months)


def quartic(curve, level_m, leading):
    """The columns of a curve fitted between 10,000 and 10,020, whose terms cancel to about 11 digits."""
    fit = Polynomial([level_m, 5, -1, 0.3, -leading], domain=[10_000, 10_020]).convert()
    return {f"{curve}_{power}": value for power, value in enumerate(fit.coef)}


def narrow_lake(leading):
    return lake(storage_min_hm3=10_000, storage_max_hm3=10_020, **quartic("forebay", 100, leading))


def narrow_tailrace(leading):
    sizes = {"storage_max_hm3": 1e-4, "discharge_min_m3s": 10_000, "discharge_max_m3s": 10_020}
    return lake(inflow_m3s=10_010.0, demand_mw=1e4, **sizes, **quartic("tailrace", 10, leading))


def proved(problem, load_price):
    multipliers = proof.Multipliers(load_price, 0 * problem.inflow_m3s)
    return proof.prove(problem, chains_of(problem), multipliers, 100).lower_bound


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("rate", "months"), [(1e12, 324), (1e300, 24)])
def test_discount_weights_that_underflow_give_a_true_and_close_bound(rate, months):
    problem = lake(months, storage_max_hm3=0).replace(discount_rate=rate)
    assert problem.cost.quadratic * problem.discount[-1] == 0
    found = ltgs.bound(problem)
    assert 0 < found.gap < 1e-6


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("quadratic", [1e-170, 1e-320])
def test_a_price_whose_square_underflows_gives_a_true_bound(quadratic):
    problem = lake().replace(cost=(quadratic, 0))
    assert proved(problem, np.full(3, 2 * quadratic * 55)) <= 3 * quadratic * 55**2


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("quadratic", [1e-170, 1e200])
def test_the_search_survives_a_cost_at_which_its_hessian_overflows(quadratic):
    assert 0 <= ltgs.bound(lake().replace(cost=(quadratic, 0))).gap <= 1


@pytest.mark.parametrize(
    ("name", "value", "rule"),
    [
        ("discharge_min_m3s", -100, "must not be negative"),
        ("storage_min_hm3", -100, "must not be negative"),
        ("capacity_mw", -1, "must not be negative"),
        ("curves.k", -0.009, "must not be negative"),
        ("curves.head_loss_m", -2, "must not be negative"),
        ("curves.head_loss_fraction", -0.1, "must not be negative"),
        ("curves.head_loss_fraction", 1, "must be below 1"),
        ("curves.head_loss_quadratic", -1e-6, "must not be negative"),
    ],
)
def test_an_edit_that_a_file_would_refuse_can_be_solved_but_not_bounded(name, value, rule):
    problem = lake(tailrace_0=120)
    attrgetter(name)(problem.plants)[0] = value
    assert ltgs.solve(problem).status == "optimal"
    with pytest.raises(ltgs.InputError, match=f"{name}: {value:g} at plant lake {rule}"):
        ltgs.bound(problem)


def test_a_forebay_whose_terms_cancel_gives_a_true_and_close_bound():
    assert 0 < ltgs.bound(narrow_lake(0.7)).gap < 0.005


@pytest.mark.parametrize("problem", [narrow_lake(0.7), narrow_tailrace(0.7)], ids=["forebay", "tailrace"])
def test_the_ceiling_on_generation_covers_the_evaluators_rounding(problem):
    (chain,), rng = chains_of(problem), np.random.default_rng(0)
    ceiling = ceiling_of(problem, chain, 768)
    storage, z = (
        rng.uniform(chain.storage.min(), chain.storage.max(), 5000),
        rng.uniform(*chain.z[:, 1], 5000),
    )
    release = problem.natural_inflow_m3s[1] + z
    evaluated = generation_mw(problem.plants.curves, storage, release, release)
    low, high = (np.interp(z, ceiling.z[1], mw[1]) for mw in (ceiling.low, ceiling.high))
    assert (evaluated <= low + ceiling.relative_level(storage) * (high - low)).all()


@pytest.fixture
def false_proof(monkeypatch):
    """Understate what each chain can earn, which raises the bound above the optimum."""
    most_earned = proof.most_earned
    monkeypatch.setattr(proof, "most_earned", lambda *args, **named: 0.9999 * most_earned(*args, **named))


@pytest.mark.parametrize("demand_mw", [100, 45.001])
def test_a_bound_above_a_feasible_cost_is_an_error(false_proof, demand_mw):
    with pytest.raises(RuntimeError, match="exceeds the cost of a feasible schedule"):
        ltgs.bound(lake(demand_mw=demand_mw))


def test_the_command_reports_a_false_bound_and_saves_nothing(false_proof, monkeypatch, cli, tmp_path):
    monkeypatch.setattr(ltgs, "load", lambda *_: lake())
    done = cli("bound", "lake", "--json", "--out", "out")
    assert (done.returncode, done.stdout, list(tmp_path.iterdir())) == (1, "", [])
    assert "error: the lower bound" in done.stderr


@pytest.mark.parametrize("demand_mw", [100, 45.0001])
def test_a_schedule_that_gains_from_the_tolerance_gives_no_error_and_no_negative_gap(monkeypatch, demand_mw):
    problem = lake(demand_mw=demand_mw, storage_max_hm3=0)
    zero = 0 * problem.inflow_m3s
    schedule = ltgs.Solution("optimal", zero, problem.inflow_m3s + 4e-6, zero)
    monkeypatch.setattr("ltgs.solvers.registry._added", {})
    ltgs.register_method("overdrawn", lambda _: schedule)
    result = ltgs.solve(problem, "overdrawn")
    monkeypatch.setattr(import_module("ltgs.lower_bound.bound"), "solve", lambda *_, **__: result)
    found = ltgs.bound(problem)
    assert (found.lower_bound, found.gap) == (result.objective, 0)
    assert "tolerance" in found.message
