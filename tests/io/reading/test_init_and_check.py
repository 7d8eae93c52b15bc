import pytest

import ltgs
from ltgs.model.doubts import doubts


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


def test_the_sound_case_has_one_doubt(case):
    (doubt,) = doubts(case.clean)
    assert doubt.startswith("plant 3 (Foz): the tailrace curve turns over") and "beyond 1000 m³/s" in doubt
