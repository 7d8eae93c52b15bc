"""Files saved with other encodings, delimiters or spellings read like clean ones, or are refused clearly."""

import csv
import datetime
import io
import re
import unicodedata

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ltgs


@pytest.fixture(params=["case", "system"])
def either(request):
    return request.getfixturevalue(request.param)


def tables(case):
    return [name for name in case.text if name.endswith(".csv")]


def in_header(change):
    return lambda text: change(text.partition("\n")[0]) + "\n" + text.partition("\n")[2]


ANY_FILE = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0"),
}
ANY_TABLE = {
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted decimal commas": lambda text: re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', text),
    "grouped": lambda text: (
        text.replace(",", ";").replace(".", ",").replace("1450", "1.450").replace("2500", "2 500")
    ),
    "tabs": lambda text: text.replace(",", "\t"),
    "padding": lambda text: text.replace(",", " , "),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text),
    "header spelling": in_header(lambda header: header.upper().replace("_", " ").replace("Ç", "C")),
    "units in brackets": in_header(lambda header: header.replace("_m3s", " (m³/s)")),
    "empty rows": lambda text: text.replace("\n", "\n\n,,,\n"),
    "title": lambda text: "sep=,\nName,My river\nDate,2020-01-01\n\n" + text,
    "comment": lambda text: text + "# checked, twice\n",
    "extra column": lambda text: text.replace("\n", ",notes\n"),
    "totals": lambda text: text.replace("\n", ",9\n").replace(",9\n", ",Total\n", 1),
    "trailing delimiter": in_header(lambda header: header + ","),
}


@pytest.mark.parametrize("form", [*ANY_FILE, *ANY_TABLE])
def test_a_saved_form_reads_like_the_clean_file(either, form):
    for name in either.text if form in ANY_FILE else tables(either):
        if (name, form) != ("demand.csv", "header spelling"):  # which would rename the areas
            either.write(name, (ANY_FILE | ANY_TABLE)[form](either.text[name]))
    either.assert_unchanged()


@pytest.mark.parametrize(
    "spelling",
    [
        "{:%m/%Y}",
        "{:%Y-%m-%d}",
        "{:%Y-%m-%d %H:%M:%S}",
        "{:%d/%m/%Y}",
        "{:%m/%d/%Y}",
        "{:%Y%m}",
        "{1}/{0:%Y}",
        "{:%d-%b-%Y}",
    ],
)
def test_month_spellings_in_any_row_order(case, spelling):
    names = {11: "nov", 12: "Dez.", 1: "janeiro", 2: "FEV", 3: "março", 4: "abr"}
    header, *rows = case.text["inflows.csv"].splitlines()
    dates = [datetime.datetime.strptime(row[:7], "%Y-%m") for row in rows]
    rows = [spelling.format(day, names[day.month]) + row[7:] for day, row in zip(dates, rows, strict=True)]
    case.write("inflows.csv", "\n".join([header, *reversed(rows)]))
    case.assert_unchanged()


def workbook(case):
    """Every table as sheets of one workbook, with true numbers and dates under a title."""
    book = openpyxl.Workbook()
    for name in tables(case):
        sheet = book.create_sheet(name[:-4])
        sheet.append(["My river"])
        for row in csv.reader(io.StringIO(case.text[name])):
            sheet.append([typed(cell) for cell in row])
    settings = re.sub(r'".*\.csv"', '"river.xlsx"', case.text["case.toml"])
    case.write("case.toml", f'plants = "river.xlsx"\ninflows = "river.xlsx"\n{settings}')
    return book


def typed(cell):
    if re.fullmatch(r"\d{4}-\d\d", cell):
        return datetime.date.fromisoformat(f"{cell}-01")
    return float(cell) if re.fullmatch(r"-?[\d.]+(e.*)?", cell) else cell or None


def test_one_workbook_holds_every_table_whatever_its_sheets_are_called(either):
    book = workbook(either)
    for number, sheet in enumerate(book):
        sheet.title = f"Folha{number}"
    book.save(either.path / "river.xlsx")
    either.assert_unchanged()


def test_the_plants_sheet_is_not_taken_for_a_narrow_one_of_limits(system):
    system.text = system.text | {"limits.csv": "plant,month,storage_max_hm3\n1,11,2000\n"}
    workbook(system).save(system.path / "river.xlsx")
    assert system.load().bounds.storage_max_hm3[0, 1] == 2000


def test_a_sheets_title_tells_areas_from_plants_with_the_same_numbers(system):
    for old, new in (("Sul", "1"), ("Sertão", "3"), ("Hub", "4")):
        system.text = {name: text.replace(old, new) for name, text in system.text.items()}
    workbook(system).save(system.path / "river.xlsx")
    problem = system.load()
    assert problem.grid.areas == ("1", "3", "4") and problem.demand_mw[0].tolist() == [500, 150.5, 0]


def test_an_unsaved_formula_and_two_alike_sheets_are_refused(case):
    book = workbook(case)
    book["plants"]["P4"] = "=3/2"
    book.copy_worksheet(book["inflows"])
    book.save(case.path / "river.xlsx")
    formula, twins = case.faults()
    assert "sheet 'plants', row 4, column 'head_loss_m': '=3/2' is a formula with no saved value" in formula
    assert "both look like this table" in twins


def test_an_ambiguous_number_needs_the_decimal_mark(case):
    case.write("inflows.csv", "month;1;Açude;4;3\n1951-11;1.450;0;0;0\n")
    assert "row 2, column '1': '1.450' could be 1.45 or 1450" in case.faults(months=1)[0]
    for mark, flow in ((",", 1450), (".", 1.45)):
        case.write("case.toml", f'decimal = "{mark}"\n' + case.text["case.toml"])
        assert case.load(months=1).inflow_m3s[0, 1] == flow


def test_an_ambiguous_date_is_refused(case):
    case.write("inflows.csv", "month,1,Açude,4,3\n01/11/1951,1,0,0,0\n")
    assert "the order of day and month is unclear in '01/11/1951'" in case.faults(months=1)[0]


def test_every_guess_is_announced(case, caplog):
    text = case.text["inflows.csv"].replace("1450", '"1,450"').replace("\n", ",x\n")
    case.write("inflows.csv", text.encode("cp1252"))
    case.assert_unchanged()
    for guess in ("Windows-1252", "'1,450' is read as 1450", "ignored the columns 'x'"):
        assert guess in caplog.text


def test_damage_gives_a_problem_or_a_message(either):
    case = either

    @given(
        st.sampled_from(list(case.text)),
        st.floats(0, 1),
        st.integers(0, 9),
        st.text('0e9-.,;"\n[=é\0²', max_size=4),
    )
    def damage(name, place, length, junk):
        text = case.text[name]
        at = int(place * len(text))
        case.write(name, text[:at] + junk + text[at + length :])
        try:
            assert abs(case.load().inflow_m3s).max() <= 1e12
        except ltgs.InputError as error:
            assert error.faults and all(str(case.path) in fault for fault in error.faults)
        case.write(name, text)

    damage()
