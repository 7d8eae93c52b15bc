import tomllib

import pytest

import ltgs
from ltgs.io.starter_case import write_starter
from ltgs.validation.plausibility import doubts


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


def test_init_makes_the_example_stand_alone(cli, tmp_path):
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
def test_init_writes_the_first_format_that_holds_the_case(case, tmp_path, old, new, version):
    case.write("none.csv", "plant,month,capacity_mw\n")
    case.write("some.csv", "plant,month,capacity_mw\n1,1999-01,5\n")
    case.write("load.csv", "month,Sul\n" + "".join(f"{month},5\n" for month in case.clean.dates))
    case.edit("case.toml", "format = 1", "format = 2")
    case.edit("case.toml", old, new)
    case.clean = case.load()
    write_starter(tmp_path / "copy", str(case.path))
    assert tomllib.loads((tmp_path / "copy/case.toml").read_text("utf-8"))["format"] == version
    case.assert_unchanged(ltgs.load(tmp_path / "copy"))


def test_check_reports_the_faults_of_all_files_at_once(cli, case):
    case.edit("case.toml", "name", "nmae")
    case.edit("plants.csv", "20,420", "421,420")
    case.edit("plants.csv", "3,Foz,0", "3,Foz,9")
    case.edit("inflows.csv", "120.5", "n/a")
    done = cli("check", case.path, "--months", 7)
    assert (done.returncode, done.stdout) == (2, "")
    for line, cause in zip(done.stderr.splitlines(), ["nmae", "421", "'9'", "n/a", "outside"], strict=True):
        assert line.startswith("error: ") and cause in line


def test_check_reports_infeasibility(cli, case):
    case.edit("plants.csv", "270,,,,10,,,,,0", "270,,,,10,,,,0,1")
    done = cli("check", case.path, "--start", "1951-12", "--months", 1)
    assert done.returncode == 1 and "infeasible: plant 4 (Água Fria) lacks 426.784 hm³" in done.stdout


@pytest.mark.parametrize(
    ("name", "old", "new", "doubt"),
    [
        ("plants.csv", "0.02,270", "0.02,331", "plant 4 (Água Fria): net head is not positive"),
        ("plants.csv", "0.02,270", "-0.02,270", "plant 4 (Água Fria): the forebay curve falls by 8 m"),
        (
            "plants.csv",
            "400,0.002",
            "400,-0.002",
            "plant 1 (São Simão): the tailrace curve turns over: it falls by 0.7 m",
        ),
        ("plants.csv", "0.0085", "8.5", "plant 4 (Água Fria): full output is 87369.4 MW"),
        ("inflows.csv", "120.5", "-999", "plant 1 (São Simão): natural flow is -999 m³/s in 1952-01"),
        ("case.toml", "incremental", "natural", "is inflow_kind right?"),
        ("case.toml", "0.03\nlinear = 12.5", "0", "both cost coefficients are 0"),
    ],
)
def test_physical_doubts(case, name, old, new, doubt):
    case.edit(name, old, new)
    assert any(doubt in found for found in doubts(case.load()))


@pytest.mark.parametrize(
    ("name", "old", "new", "doubt"),
    [
        ("case.toml", "cap_generation = true", "", "limits on capacity_mw do nothing"),
        ("case.toml", "5e4", "0", "the minimum releases do nothing"),
        ("case.toml", "0.1", "10", "discount_rate is 1000% a year"),
        ("thermal.csv", "250", "901", "thermal plant 7: costs 901 per MWh in 2031-03"),
        ("thermal.csv", "20,300", "590,600", "Sul: thermal plants must run at 590 MW in 2031-04"),
        ("demand.csv", "190,0", "190,5", None),
        ("links.csv", "2030-12", "1951-12", "links: no dated row applies"),
    ],
)
def test_doubts_about_format_2(system, name, old, new, doubt):
    system.edit(name, old, new)
    added = set(doubts(system.load())) - set(doubts(system.clean))
    assert [doubt in found for found in added] == [True] * bool(doubt)


def test_an_area_that_nothing_can_supply(system):
    system.edit("demand.csv", "190,0", "190,5")
    system.edit("links.csv", "Hub,Sertão,4,10", "Sul,Hub,3,0")
    assert "area Hub: has demand in 2031-03, but no plant" in doubts(system.load())[-1]


@pytest.mark.parametrize("fixture", ["case", "system"])
def test_the_sound_case_has_one_doubt(request, fixture):
    (doubt,) = doubts(request.getfixturevalue(fixture).clean)
    assert doubt.startswith("plant 3 (Foz): the tailrace curve turns over") and "beyond 1000 m³/s" in doubt
