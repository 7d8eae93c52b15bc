"""What `ltgs check` reports about a case: faults, infeasibility, and implausible values."""

import pytest

from ltgs.validation.plausibility import plausibility_warnings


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
    ("name", "old", "new", "warning"),
    [
        ("plants.csv", "0.02,270", "0.02,331", "plant 4 (Água Fria): net head is not positive"),
        ("plants.csv", "0.02,270", "-0.02,270", "plant 4 (Água Fria): the forebay curve falls by 8 m"),
        (
            "plants.csv",
            "400,0.002",
            "400,-0.002",
            "plant 1 (São Simão): the tailrace curve has a peak: it falls by 0.7 m",
        ),
        ("plants.csv", "0.0085", "8.5", "plant 4 (Água Fria): full output is 87369.4 MW"),
        ("inflows.csv", "120.5", "-999", "plant 1 (São Simão): natural flow is -999 m³/s in 1952-01"),
        ("case.toml", "incremental", "natural", "is inflow_kind right?"),
        ("case.toml", "0.03\nlinear = 12.5", "0", "both cost coefficients are 0"),
    ],
)
def test_implausible_physical_values_get_a_warning(case, name, old, new, warning):
    case.edit(name, old, new)
    assert any(warning in found for found in plausibility_warnings(case.load()))


@pytest.mark.parametrize(
    ("name", "old", "new", "warning"),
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
def test_implausible_values_of_format_2_get_a_warning(system, name, old, new, warning):
    system.edit(name, old, new)
    added = set(plausibility_warnings(system.load())) - set(plausibility_warnings(system.clean))
    assert [warning in found for found in added] == [True] * bool(warning)


def test_an_area_that_nothing_can_supply(system):
    system.edit("demand.csv", "190,0", "190,5")
    system.edit("links.csv", "Hub,Sertão,4,10", "Sul,Hub,3,0")
    assert "area Hub: has demand in 2031-03, but no plant" in plausibility_warnings(system.load())[-1]


@pytest.mark.parametrize("fixture", ["case", "system"])
def test_the_unedited_case_has_only_its_tailrace_warning(request, fixture):
    (warning,) = plausibility_warnings(request.getfixturevalue(fixture).clean)
    assert (
        warning.startswith("plant 3 (Foz): the tailrace curve has a peak") and "beyond 1000 m³/s" in warning
    )
