"""`ltgs init` copies a case without changing its problem."""

import tomllib

import pytest

import ltgs
from ltgs.io.starter_case import write_starter


def test_init_writes_a_case_that_checks_clean_and_never_overwrites(cli, tmp_path):
    assert cli("init", "mine").returncode == 0
    settings = tmp_path / "mine" / "case.toml"
    settings.write_text(mine := settings.read_text().replace("Furnas", "Mine"))
    again = cli("init", "mine", "--from", "grande")
    assert again.returncode == 2 and "not empty" in again.stderr and settings.read_text() == mine
    checked = cli("check", "mine")
    assert (checked.returncode, checked.stderr) == (0, "") and "Mine" in checked.stdout


def test_init_copies_every_setting_of_a_users_case(cli, case, tmp_path):
    assert cli("init", "copy", "--from", case.path / "case.toml").returncode == 0
    case.assert_unchanged(ltgs.load(tmp_path / "copy"))


def test_init_copies_all_of_format_2(system, tmp_path):
    write_starter(tmp_path / "copy", str(system.path))
    system.assert_unchanged(ltgs.load(tmp_path / "copy"))
    assert {path.name for path in (tmp_path / "copy").iterdir()} == set(system.text)


def test_init_copies_tables_that_lie_outside_the_cases_folder(cli, tmp_path):
    assert cli("init", "mine", "--from", "grande-thermal").returncode == 0
    assert ".." not in tomllib.loads((tmp_path / "mine/case.toml").read_text())["inflows"]
    done = cli("check", "mine", "--inflow-start", "1980-05")
    assert done.returncode == 0 and "cost coefficients" not in done.stderr
    for fact in ("8, up to 4500 MW", "Upper, Lower, Coast", "from 1980-05", "demand 7248 MW", "8% a year"):
        assert fact in done.stdout


@pytest.mark.parametrize(
    ("old", "new", "version"),
    [
        ("name", "name", 1),
        ("name", 'cap_generation = false\nlimits = "none.csv"\nname', 1),
        ("linear", "discount_rate = 0\nlinear", 1),
        ("linear", "discount_rate = 0.1\nlinear", 2),
        ("linear", "release_shortfall_per_hm3 = 0\nlinear", 2),
        ("name", "cap_generation = true\nname", 2),
        ("name", 'inflow_start = "1951-11"\nname', 2),
        ("name", 'limits = "some.csv"\nname', 2),
        ("demand_mw = ", 'demand_mw = "load.csv" # ', 2),
    ],
)
def test_init_writes_the_oldest_format_that_can_express_the_case(case, tmp_path, old, new, version):
    case.write("none.csv", "plant,month,capacity_mw\n")
    case.write("some.csv", "plant,month,capacity_mw\n1,1999-01,5\n")
    case.write("load.csv", "month,Sul\n" + "".join(f"{month},5\n" for month in case.clean.dates))
    case.edit("case.toml", "format = 1", "format = 2")
    case.edit("case.toml", old, new)
    case.clean = case.load()
    write_starter(tmp_path / "copy", str(case.path))
    assert tomllib.loads((tmp_path / "copy/case.toml").read_text("utf-8"))["format"] == version
    case.assert_unchanged(ltgs.load(tmp_path / "copy"))


def test_init_keeps_format_1_for_a_demand_that_format_2_would_take_for_areas(case, tmp_path):
    rows = zip(case.clean.dates, case.clean.demand_mw, strict=True)
    case.write("load.csv", "month,load,peak\n" + "".join(f"{month},{load},999\n" for month, load in rows))
    case.edit("case.toml", "demand_mw = ", 'demand_mw = "load.csv" # ')
    write_starter(tmp_path / "copy", str(case.path))
    case.assert_unchanged(ltgs.load(tmp_path / "copy"))
