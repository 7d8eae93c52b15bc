"""CPU times on a clock that advances in steps, as that of Windows does."""

import math
import time

import casadi
import pytest

import ltgs
from ltgs import stopwatch

TICK = 0.015625


class Machine:
    """Simulated clocks. Reading the CPU clock takes a microsecond, and it is rounded down to a tick."""

    def __init__(self, tick):
        self.tick, self.wall, self.cpu = tick, 0.0, 0.0

    def spend(self, wall, cpu):
        self.wall, self.cpu = self.wall + wall, self.cpu + cpu

    def process_time(self):
        self.spend(1e-6, 1e-6)
        return self.cpu // self.tick * self.tick


@pytest.fixture
def use_clocks(monkeypatch):
    def use(process_time, perf_counter=time.perf_counter):
        monkeypatch.setattr(stopwatch, "process_time", process_time)
        monkeypatch.setattr(stopwatch, "perf_counter", perf_counter)
        stopwatch.cpu_tick_seconds.cache_clear()

    yield use
    stopwatch.cpu_tick_seconds.cache_clear()


def simulate(use_clocks, tick):
    machine = Machine(tick)
    use_clocks(machine.process_time, lambda: machine.wall)
    return machine


@pytest.mark.parametrize(("tick", "longest_delay"), [(TICK, 2.01 * TICK), (1e-9, 1e-5)])
def test_the_tick_is_observed_once_and_outside_any_reading(use_clocks, tick, longest_delay):
    machine = simulate(use_clocks, tick)
    outer = stopwatch.Stopwatch()
    stopwatch.Stopwatch().read()
    assert outer.read()["seconds"] < 4e-6
    assert stopwatch.cpu_tick_seconds() == pytest.approx(max(tick, 1e-6), rel=0.01)
    assert (delay := machine.wall) < longest_delay
    stopwatch.Stopwatch().read()
    assert machine.wall - delay < 3e-6


@pytest.mark.parametrize(
    ("tick", "wall", "cpu", "expected"),
    [
        pytest.param(TICK, 0.0005, 0.0005, 0.0005, id="short"),
        pytest.param(TICK, 0.04, 0.04, 0.04, id="a few ticks"),
        pytest.param(TICK, 0.3, 0.0, TICK, id="short and waiting"),
        pytest.param(TICK, 3.0, 1.0, 1.0, id="long and waiting"),
        pytest.param(TICK, 1.0, 2.0, 2.0, id="long on two threads"),
        pytest.param(1e-9, 0.0005, 0.0002, 0.0002, id="fine clock and waiting"),
        pytest.param(1e-9, 0.0005, 0.001, 0.001, id="fine clock and two threads"),
    ],
)
@pytest.mark.parametrize("phase", [0.0, 0.99])
def test_cpu_seconds(use_clocks, tick, wall, cpu, expected, phase):
    machine = simulate(use_clocks, tick)
    stopwatch.cpu_tick_seconds()
    machine.spend(phase * tick, phase * tick)
    watch = stopwatch.Stopwatch()
    machine.spend(wall, cpu)
    assert watch.read() == pytest.approx({"seconds": wall, "cpu_seconds": expected}, abs=3e-6)


def test_a_cpu_clock_that_never_advances_gives_way_to_the_wall_clock(use_clocks):
    use_clocks(float)
    times = stopwatch.Stopwatch().read()
    assert stopwatch.cpu_tick_seconds() == math.inf
    assert times["cpu_seconds"] == times["seconds"]


def test_compare_has_positive_cpu_times_on_a_coarse_clock_and_says_so(use_clocks, monkeypatch, caplog):
    def stats(solver, true=casadi.Function.stats):
        """As if many ticks had fallen within IPOPT's callback."""
        return true(solver) | {"t_proc_callback_fun": 1000 * TICK}

    problem = ltgs.load("furnas", months=6)
    use_clocks(lambda: time.process_time() // TICK * TICK)
    monkeypatch.setattr(casadi.Function, "stats", stats)
    table = ltgs.compare(problem, "newton,ipopt,linprog,ipm-diagonal", repeat=2).table
    assert (table.status == "optimal").all()
    assert (table.cpu_seconds_least > 0).all()
    assert caplog.text.count("the CPU clock ticks every 15.6 ms") == 1


@pytest.mark.parametrize(("tick", "seconds"), [(1e-9, 0.0), (TICK, 1.0)])
def test_compare_says_nothing_of_a_clock_that_is_fine_enough(use_clocks, monkeypatch, caplog, tick, seconds):
    simulate(use_clocks, tick)
    monkeypatch.setattr("ltgs.solvers.registry._added", {})
    ltgs.register_method("mine", lambda problem: ltgs.Solution("stalled", seconds=seconds))
    ltgs.compare(ltgs.load("furnas", months=6), "mine")
    assert "CPU clock" not in caplog.text
