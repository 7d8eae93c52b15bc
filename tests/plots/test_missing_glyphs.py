"""Names that the plot font lacks give one warning for each command or call."""

import io
import warnings
from dataclasses import replace

import matplotlib as mpl
import pytest

import ltgs
from ltgs.io.starter_case import write_starter
from ltgs.plots.style import new_figure

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

SAID = "warning: the plot font cannot show some names"


def named(name):
    problem = ltgs.load("furnas", months=12)
    return problem.replace(name=name, plants=replace(problem.plants, names=(name,)))


@pytest.mark.parametrize(
    "study",
    [
        ltgs.solve,
        lambda problem: ltgs.simulate(problem, "mean"),
        lambda problem: ltgs.compare(problem, ["newton", "ipm-diagonal"]),
    ],
    ids=["solve", "simulate", "compare"],
)
def test_a_save_warns_once(study, tmp_path, caplog, rough_images):
    study(named("三峡")).save(tmp_path)
    assert caplog.text.count(f"{SAID}, such as '三峡'") == 1


def test_a_second_save_warns_again(tmp_path, caplog, rough_images):
    sweep = ltgs.sweep(named("三峡"), synthetic=3)
    for count in (1, 2):
        sweep.save(tmp_path / str(count))
        assert caplog.text.count(f"{SAID}, such as '三峡'") == count


@pytest.mark.parametrize("options", [{"format": "pdf"}, {"format": "svg"}, {"bbox_inches": "tight"}])
def test_the_figures_of_one_call_warn_once_however_they_are_saved(caplog, options):
    figures = [new_figure("टिहरी", 1, 1, (4, 2))[0] for _ in range(2)]
    for figure in figures:
        figure.savefig(io.BytesIO(), **options)
    assert caplog.text.count(SAID) == 1


def test_the_command_says_nothing_else(cli, tmp_path, rough_images):
    write_starter(tmp_path / "mine", "grande-thermal")
    for table in (tmp_path / "mine").glob("*.csv"):
        table.write_text(table.read_text("utf-8").replace("Upper", "上游").replace("FURNAS", "三峡"), "utf-8")
    (line,) = cli("solve", "mine", "--months", 12, "--out", "out").stderr.splitlines()
    assert line.startswith(SAID)


def test_a_name_that_some_font_of_the_family_has_is_quiet(caplog):
    new_figure("São Simão, Волга", 1, 1, (4, 2))[0].savefig(io.BytesIO())
    with mpl.rc_context({"font.family": ["DejaVu Sans", "STIXGeneral"]}):
        new_figure("の", 1, 1, (4, 2))[0].savefig(io.BytesIO())
    assert SAID not in caplog.text
    new_figure("の", 1, 1, (4, 2))[0].savefig(io.BytesIO())
    assert SAID in caplog.text


def test_other_warnings_still_pass():
    figure, _ = new_figure("三峡", 3, 3, (0.3, 0.3))
    with warnings.catch_warnings(record=True, action="always") as caught:
        figure.savefig(io.BytesIO())
    assert caught and all("constrained_layout" in str(warning.message) for warning in caught)
