"""Tables that are easily misread: each is read right, or refused with its place and cause."""

import gzip
import io
import json
import re
import zipfile
from fractions import Fraction
from pathlib import Path

import pytest

from tests.test_files import CLEAN, CSV, market_with, saved, workbook, written
from verified_clinch import Buyer, InputError, audit_log, load_market
from verified_clinch.files.workbooks import sheets

pytestmark = [
    pytest.mark.usefixtures("folder"),
    pytest.mark.filterwarnings("ignore:.*(is|are) not used"),
]


def buyers(content, name="file.csv", **options):
    return load_market(written(content, name), units=1, **options).buyers


NAMES = {
    "cp1252": "Zoë Jürgen Søren Åse Hélène François Muñoz João Conceição Niccolò Guðrún Weiß "
    "Bjørn Kjær Crèvecœur Benoît Väinö Irène Iñigo Loïc Simões MÜLLER O\u2019Neill Genève Café",
    "cp1250": "Dvořák Jiří Łukasz Wałęsa Kovač Petrović Győző Szűcs Ľubomír Šťastný Ştefan "
    "Kamiński Černý Němec Đurić Dąbrowski Erdős Růžička Zupančič Bălan Wiśniewski Přemysl Łódź",
    "mac_roman": "Jürgen Hélène Zoë Muñoz",
    "cp850": "Jürgen Müller Weiß",
    "cp852": "Dvořák Wałęsa",
    "cp1257": "Bērziņš Kalniņš",
    "cp1251": "Петров",
    "cp1253": "Γιώργος",
    "cp1254": "Çağrı",  # noqa: RUF001
}


@pytest.mark.parametrize(("page", "names"), NAMES.items())
def test_the_likeliest_code_page_is_used_and_named(page, names):
    alone = [[name] for name in names.split() if page in ("cp1252", "cp1250")]
    for ids in [names.split(), *alone]:
        content = "id;value\r\n" + "".join(f"{name};3,5\r\n" for name in ids)
        with pytest.warns(UserWarning, match=r"is read as \w+, which gives .*--encoding"):
            assert [buyer.id for buyer in buyers(content.encode(page))] == ids


def test_a_named_code_page_wins_and_damaged_unicode_is_not_taken_for_one():
    assert buyers("id,value\nKovaè,1".encode("cp1252"), encoding="cp1252")[0].id == "Kovaè"
    for content in (CSV.encode() + b"\xff,1", "id,value\n\n\n\n山田太郎,1".encode("shift_jis")):
        with pytest.raises(InputError, match=r"line 5: not utf-8 text.*--encoding"):
            buyers(content)


@pytest.mark.filterwarnings("ignore:.*not Unicode")
@pytest.mark.parametrize(
    ("page", "mark", "cells"),
    [
        ("cp1252", ";", ["3,50 €", "1.200,00 €", " -   € "]),
        ("cp1252", ";", [" € 3,50 ", " € 1.200,- ", " € -   "]),
        ("cp1252", ";", ["3,5", "1\u00a0200", "0"]),
        ("cp1252", ";", ["3,50 €", "1?200,00 €", "0,00 €"]),
        ("cp1252", ";", ["kr. 3,50", "kr. 1.200", " kr. -   "]),
        ("cp1252", ";", ["3,50 kr", "1\u00a0200 kr", "0 kr"]),
        ("cp1252", ";", ["CHF 3.50", "CHF 1\u2019200.00", " CHF -   "]),
        ("cp1252", ";", ["Fr. 3.50", "Fr. 1'200.\u2013", "Fr. 0.--"]),
        ("cp1252", ",", [" £3.50 ", '" £1,200.00 "', " £-   "]),
        ("cp1252", ";", ["3,50E+00", "1,20E+03", "0,00E+00"]),
        ("cp1250", ";", ["3,50 zł", "1\u00a0200,00 zł", " -   zł "]),
        ("cp1250", ";", ["3,50 Kč", "1\u00a0200,- Kč", "0 Kč"]),
        ("cp1250", ";", ["3,50 Ft", "1\u00a0200 Ft", " -   Ft "]),
        ("cp1250", "\t", ["3,50 lei", "1.200,00 lei", "0,00 lei"]),
        ("cp850", ";", ["3,50 ?", "1.200,00 ?", "0,00 ?"]),
    ],
)
def test_what_excel_saves_in_each_locale_needs_no_option(page, mark, cells):
    rows = [f"id{mark}value", *(f"b{k}{mark}{cell}" for k, cell in enumerate(cells))]
    found = buyers("\r\n".join(rows).encode(page))
    assert [buyer.value for buyer in found] == [Fraction(7, 2), 1200, 0]


@pytest.mark.parametrize(
    ("content", "value"),
    [
        ("id;value\na;1.200 €", 1200),
        ("id;value\na;1.200\nb;800", 1200),
        ("id;value\na;1,125", Fraction(9, 8)),
        ("id;value\na;CHF 1.125", Fraction(9, 8)),
        ('id,value\na,"£1,200"', 1200),
    ],
)
def test_a_mark_that_is_taken_from_custom_is_noted(content, value):
    with pytest.warns(UserWarning, match="is read as .*--decimal"):
        assert buyers(content)[0].value == value


@pytest.mark.parametrize("cell", ["-3,50 €", "€ -3,50", "€ 3,50-", "(3,50 €)", "€ (3,50)"])
def test_each_way_of_writing_a_debt_is_negative(cell):
    with pytest.raises(InputError, match=r"value is negative: -3\.5"):
        buyers(f"id;value\na;{cell}")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('id,value,note\na,3,7" screen\nb,4,"open\nc,5,x\nd,5,y\n', "line 3: a quote is not"),
        ('id,value,note\na,3,"open\nb,4,x\nc,5,7"\n', "line 2: a quote that opens here"),
        ('id,value,note\na,3,"open\nb,4,"x"\nc,5,7"\n', "line 2: a quote is not closed"),
        ('id,value\n"a,3\nb",4\n', "line 2: a quote that opens here"),
        ('id,"value\na,3\n', "line 1: a quote is not closed"),
        ("Bids\nwho,value,budget\na,1,2\n", "line 2: no column 'id' among 'who', 'value', 'b"),
        ("Bids of May;;\nwho;offer\na;1\n", "among 'who', 'offer'; the header needs id, value"),
        ("who,offer\na,1\n", "start from --columns id=who,value=offer"),
        ("a,1,2\nb,2,3\n", "start from --columns id=1,value=2"),
        ("id,value,value2,value3\na,3,2,1\n", "'value2' looks like one of several values, but a"),
        ("id,Value 1,Value 2\na,3,2\n", "a buyer has one value per unit"),
        ("id,value,2nd value\na,3,2\n", "a buyer has one value per unit"),
        ('id,value\na,"[3, 2, 1]"\n', "a buyer has one value per unit"),
        ("id,value\na,3;2;1\n", "a buyer has one value per unit"),
        ("id,value\na,(1\n", "line 2: value"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(content, words):
    with pytest.raises(InputError, match=re.escape(words)):
        buyers(content)


@pytest.mark.parametrize("buyer", ['"value": [3, 2]', '"values": [3]', '"value": 3, "value2": 2'])
def test_a_list_of_values_in_json_names_the_cause(buyer):
    with pytest.raises(InputError, match=r"buyers\[0\]: .*one value per unit"):
        load_market(written(market_with(buyer), "m.json"))


def test_a_cell_may_span_lines():
    content = 'id,value,note\n"a\nLtd",3,"Mill Road,\r\n""The Mill"", York"\nb,4,7" screen\n'
    assert buyers(content) == (Buyer("a\nLtd", 3), Buyer("b", 4))


def rewritten(path, change):
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(data := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name).decode()))
    return data.getvalue()


ROWS = [["id", "value", "budget"], ["a", 3, 5], ["b", 4]]


def test_merged_cells_count_for_each_row_but_not_for_each_column():
    book = workbook([["Bids of May"], *ROWS])
    book["S0"].merge_cells("A1:C1")
    book["S0"].merge_cells("C3:C4")
    with pytest.warns(UserWarning, match="merged cells C3:C4"):
        assert [b.budget for b in load_market(saved(book), units=1).buyers] == [5, 5]
    book = workbook(ROWS)
    book["S0"].merge_cells("B3:C3")
    with pytest.raises(InputError, match="row 3: budget: the cells B3:C3 are merged"):
        load_market(saved(book), units=1)


def test_the_placeholder_of_a_formula_is_no_budget():
    path = saved(workbook([*ROWS, ["c", 1, "=B4-1"]]))
    placeholder = rewritten(path, lambda xml: re.sub("<v ?/>|<v></v>", "<v>0</v>", xml))
    with pytest.raises(InputError, match=r"row 4: budget: .*spreadsheet program, and save it"):
        buyers(placeholder, "b.xlsx")
    calculated = rewritten("b.xlsx", lambda xml: xml.replace('fullCalcOnLoad="1"', ""))
    assert buyers(calculated, "c.xlsx")[2].budget == 0


def test_what_is_hidden_is_read_with_a_note():
    book = workbook([["Read me"]], ROWS)
    book["S1"].sheet_state = "hidden"
    book["S1"].row_dimensions[3].hidden = book["S1"].column_dimensions["C"].hidden = True
    with pytest.warns(UserWarning, match="hidden") as notes:
        assert len(load_market(saved(book), units=1).buyers) == 2
    for words in "sheet is hidden", "1 hidden row read too: 3", "hidden columns":
        assert any(words in str(note.message) for note in notes)


def test_the_order_in_the_xml_and_the_strict_dialect_change_nothing():
    def backwards(pattern, xml):
        parts = re.findall(pattern, xml)
        return re.sub(pattern, lambda _: parts.pop(), xml)

    def strict(xml):
        return re.sub(r"schemas.openxmlformats.org/(\w+ml|office\w+)/2006", r"purl.org/\1", xml)

    path = saved(workbook(ROWS))
    for change in (
        lambda xml: backwards("<row .*?</row>", xml),
        lambda xml: backwards("<c .*?</c>", xml),
        strict,
    ):
        assert buyers(rewritten(path, change), "b.xlsx") == (Buyer("a", 3, 5), Buyer("b", 4))


def test_the_gaps_of_a_wide_sheet_cost_nothing():
    book = workbook(ROWS)
    for row in range(1, 50):
        book["S0"].cell(row, 16_384).number_format = "0.00"
    book["S0"].cell(1, 16_000, "note")
    book["S0"].cell(10**6, 1).number_format = "0.00"
    assert sum(len(row) for _, row in sheets(Path(saved(book)).read_bytes())["S0"].rows) < 300
    assert len(load_market("file.xlsx", units=1).buyers) == 2


@pytest.mark.parametrize(
    ("part", "words"),
    [("content.xml", r"OpenDocument"), ("xl/workbook.bin", r"\.xlsb"), ("a.csv", "zip archive")],
)
def test_another_format_is_refused_by_its_name(part, words):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr(part, "")
    with pytest.raises(InputError, match=words):
        buyers(data.getvalue())


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_a_named_encoding_needs_no_byte_order_mark(encoding):
    line = (
        f'{{"market": {market_with()}, "outcome": {{"allocation": {{"a": 1}}, "payments": {{}}}}}}'
    )
    assert audit_log(written(line.encode(encoding)), encoding=encoding[:6]).ok
    assert buyers(CSV.encode(encoding), encoding=encoding[:6]) == CLEAN.buyers


def test_any_file_may_be_gzipped():
    packed = gzip.compress(CSV.encode())
    assert buyers(packed, "b.csv.gz") == CLEAN.buyers
    assert load_market(written(gzip.compress(market_with().encode()), "m.json.gz")).buyers
    with pytest.raises(InputError, match=r"b\.csv\.gz: cannot be read"):
        buyers(packed[:-9], "b.csv.gz")


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ('who,"offer, net",cap,value2\na,3.5,5,1', "id=who,value=offer, net,budget=CAP"),
        ("who;value;cap\na;3,5;5", {"id": "who", "budget": 3}),
        (",value,budget,limit\na,3.5,5,x", "id=1,limit="),
        ("5;a;3,5", "id=2,value=3,budget=1"),
        ("5   a 3.5", "id=2,value=3,budget=1"),
        ("cap,who,offer\n5,a,3.5", "id=2,value=3,budget=1"),
    ],
)
def test_columns_may_be_named_or_numbered(content, columns):
    assert buyers(content, columns=columns) == (Buyer("a", "3.5", 5),)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ("budget=cpa", "no column 'cpa', or more than one, among 'id', 'value', 'cap'"),
        ("value=offer", "no column 'offer'"),
        ("budget=4", "no column '4'"),
        ("budgt=cap", "did you mean 'budget'"),
        ("payment=cap", "no table that is read here"),
        ("cap", "has no '='"),
    ],
)
def test_a_named_column_is_never_overlooked(columns, words):
    with pytest.raises(InputError, match=words):
        buyers("id,value,cap\na,1,2", columns=columns)


def test_one_naming_serves_all_the_tables_of_a_command(clinch):
    written("who,offer\na,3\nb,2", "m.csv")
    written("winner,got,bill\na,1,4", "o.csv")
    names = "id=who,id=winner,value=offer,units=got,payment=bill"
    done = clinch(f"audit m.csv o.csv --units 1 --columns {names} --json")
    assert json.loads(done.out)["checks"]["individual_rationality"]["witness"]["payment"] == "4"
