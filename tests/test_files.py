"""Files as people save them, and files that are wrong."""

import datetime
import io
import json
import zipfile
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given

from tests.helpers import odd_markets, statuses
from verified_clinch import (
    Buyer,
    InputError,
    Market,
    MultiUnit,
    audit_log,
    load_market,
    load_outcome,
    run,
    save_market,
)
from verified_clinch.auditing import log_batches
from verified_clinch.files import text, workbooks
from verified_clinch.files.json_text import parsed
from verified_clinch.files.markets import market_from, market_text

CLEAN = Market(
    [Buyer("007", "2.5", "1200.75"), Buyer("Zoë", 3, 1000), Buyer("c", "7/2")], MultiUnit(2)
)
CSV = "id,value,budget\n007,2.5,1200.75\nZoë,3,1000\nc,7/2,\n"
JSON = market_text(CLEAN).replace("\\u00eb", "ë")


def written(content, name="file.csv"):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for k, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{k}")
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    book.save("file.xlsx")
    return "file.xlsx"


@pytest.fixture(autouse=True)
def _in_a_folder(folder):
    pass


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_unicode_needs_no_flag(encoding, newline):
    def saved_as(content, name):
        return written(content.replace("\n", newline).encode(encoding), name)

    assert (
        load_market(saved_as(CSV, "a.csv"), units=2)
        == load_market(saved_as(JSON, "a.json"))
        == CLEAN
    )
    line = json.dumps(
        {"market": json.loads(JSON), "outcome": run(CLEAN).to_json()}, ensure_ascii=False
    )
    log = audit_log(saved_as(f"{line}\n\n{line}\n", "a.jsonl"))
    assert (log.audited, log.ok) == (2, True)


def test_an_accent_after_its_letter_is_the_same_name():
    assert load_market(written(CSV.replace("ë", "e\u0308")), units=2) == CLEAN
    assert load_market(written(JSON.replace("ë", "e\\u0308"), "a.json")) == CLEAN


@pytest.mark.parametrize(
    "content",
    [
        "id;value;budget\n007;2,5;1.200,75\nZoë;3;1.000\nc;3,5;\n",
        "sep=;\nid;value;budget\n007;2,50 €;1 200,75 €\nZoë;3 €;1\u00a0000 €\nc;3,5 €;unlimited\n",
        'id,value,budget\n007,$2.50,"$1,200.75"\nZoë,$3,"$1,000"\nc,$3.50\n',
        "id\tvalue\tbudget\n007\t2.5\t1'200.75\nZoë\t3\t1E+3\nc\t3.5\tinf\n",
        "Auction of 3 May,,\n,,\nBudget (EUR), BIDDER ,Bid,,\n\n"
        "1200.75,007,2.5,,\n,,\n1000,Zoë,3\n,c,3.5\n\n",
        '"id", "value", "budget"\n"=""007""", "2.5" , "1200.75"\n"Zoë",3,1000\nc,3.5,None\n\x1a',
        "id|value|budget\n007|EUR 2.5|1200.75 EUR\nZoë|+\uff13|1000.00\nc|3.5|",
    ],
)
def test_a_table_in_any_usual_form_gives_the_clean_market(content):
    assert load_market(written(content), units=2) == CLEAN


@pytest.mark.parametrize(
    ("cell", "point", "comma"), [("1,000", 1000, 1), ("1.500", Fraction(3, 2), 1500)]
)
def test_an_ambiguous_number_names_the_flag_that_settles_it(cell, point, comma):
    path = written(f"id;value;budget\na;2;{cell}\n")
    with pytest.raises(InputError, match=r"line 2: budget: .* ambiguous.*--decimal"):
        load_market(path, units=1)
    budgets = [
        load_market(path, units=1, decimal=mark).buyers[0].budget for mark in ("point", "comma")
    ]
    assert budgets == [point, comma]


def test_three_decimals_are_plain_in_a_comma_separated_file():
    assert load_market(written("id,value\na,1.500\n"), units=1).buyers[0].value == Fraction(3, 2)


def test_a_bid_beside_a_value_is_the_bid_and_other_columns_are_noted():
    with pytest.warns(UserWarning, match="'region' is not used"):
        market = load_market(written("id,bid,value,limit,region\na,2,3,1,north\n"), units=1)
    assert market.buyers == (Buyer("a", 3, None, 1, 2),)


def test_a_quantity_is_a_limit_for_a_buyer_and_units_in_an_outcome():
    assert load_market(written("bidder,bid,quantity\na,2,3\n"), units=9).buyers[0].limit == 3
    both = written("bidder,bid,quantity,paid\na,2,3,(1.50)\n")
    with pytest.warns(UserWarning, match="not used"):
        market, stated = load_market(both, units=9), load_outcome(both)
    assert (market.buyers[0].limit, stated.allocation, stated.payments) == (
        None,
        {"a": 3},
        {"a": Fraction(-3, 2)},
    )


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "the file is empty"),
        ("id,value\n", "no buyers"),
        ("a,1,2\n", "the header needs id, value"),
        ("id,vlaue\na,1\n", "no column 'value'"),
        ("id,value,budgte\na,1,2\n", "line 1: the column 'budgte' looks like a misspelt 'budget'"),
        ("id,value,daily budget\na,1,2\n", "misspelt 'budget'"),
        ("id,value,limt\na,1,2\n", "misspelt 'limit'"),
        ("id,value,budget,Budget\na,1,2,3\n", "duplicate column"),
        ("id,value\na,1\n\na,2\n", "line 4: duplicate id 'a'"),
        ("id,value,budget\na,1,NaN\n", "line 2: budget: 'NaN' is not a finite number"),
        ("id,value,budget\na,1,-\n", "line 2: budget"),
        ("id,value,budget\na,1,1,000\n", "line 2: more cells than the header"),
        ("id,value,,budget\na,1,000,5\n", "line 2: a cell has no heading"),
        ("id,value\na,1\nb,2\nTotal,3\n", "line 4: 'Total' looks like a row of totals"),
        ("id,value\na,\n", "line 2: the value is empty"),
        ("id,value\n,1\n", "line 2: the id is empty"),
        ("id,value\na,-1\n", "value is negative"),
        ("id,value\na,1.2.3\n", "not a number"),
        ("id,value\na,1 2\n", "not a number"),
        ("id,value\na,5%\n", "not a finite number"),
        ("id,value\na,1e999999999\n", "exponent beyond the limit"),
        ("id,value\na,$1\nb,€1\n", "mixes the currencies"),
        ('id,value\n"a,1\nb,2\n', "a quote is not closed"),
        ("id;value\na;1.5\nb;2,5\nc;1,000\n", "ambiguous"),
        (b"\xd0\xcf\x11\xe0", "old .xls"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
        (b"\x00\x00\x00\x00\x01\x02", "not a text file"),
    ],
)
def test_a_bad_table_names_the_file_the_place_and_the_cause(content, words):
    with pytest.raises(InputError, match=r"^file\.csv: ") as error:
        load_market(written(content), units=1)
    assert words in str(error.value)


def market_with(buyer='"value": 1', rest=""):
    supply = '{"kind": "multi_unit", "units": 1}'
    return f'{{"buyers": [{{"id": "a", {buyer}}}], "supply": {supply}{rest}}}'


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            market_with('"value": 1, "budgt": 2'),
            "buyers[0]: unknown key 'budgt'; did you mean 'budget'?",
        ),
        (market_with('"value": 1, "value": 2'), "buyers[0]: duplicate key 'value'"),
        (market_with('"budget": 1'), "buyers[0]: missing key 'value'"),
        (market_with('"value": true'), "buyers[0].value: expected text or a number"),
        (market_with('"value": NaN'), "buyer 'a': value: 'NaN'"),
        (market_with('"value": 1, "budget": Infinity'), "budget: 'Infinity'"),
        (market_with('"value": 1e999999999'), "exponent"),
        (market_with(rest=', "format": 3, "new": 1'), "format 3 is not known"),
        (market_with(rest=', "format": true'), "format True"),
        (market_with().replace("multi_unit", "multiunit"), "supply.kind: unknown kind 'multiunit'"),
        (
            market_with().replace('"units": 1', '"units": 1.5'),
            "supply: units is not a whole number",
        ),
        ('{\n"buyers": [,]}', "line 2, column 12: not valid JSON"),
        ("[]", "top level: expected an object"),
        pytest.param(
            market_with(f'"value": {"9" * 600_000}'), "limit of 500,000 digits", id="digits"
        ),
        pytest.param("[" * 10**6, "nested deeper", id="nesting"),
    ],
)
def test_bad_json_names_the_file_the_place_and_the_cause(content, words):
    with pytest.raises(InputError, match=r"^file\.json: ") as error:
        load_market(written(content, "file.json"))
    assert words in str(error.value)


def test_json_numbers_are_exact_and_may_be_ids():
    market = load_market(
        written(market_with('"value": 0.1, "budget": null').replace('"a"', "7"), "m.json")
    )
    assert market.buyers == (Buyer("7", Fraction(1, 10)),)


@given(odd_markets())
def test_a_written_market_reads_back(market):
    assert market_from(parsed(market_text(market))) == market


def test_the_order_of_keys_changes_nothing():
    document = json.loads(Path("matching.json").read_text())
    stock = document["supply"]["stock"]
    document["supply"]["stock"] = dict(reversed(stock.items()))
    reordered = load_market(written(json.dumps(document), "reordered.json"))
    assert run(reordered).to_json() == run(load_market("matching.json")).to_json()


def test_a_small_function_is_saved_as_a_table():
    save_market(Market(CLEAN.buyers, lambda names: min(len(names), 2)), "f.json")
    assert load_market("f.json").rank(["c"]) == 1


def test_a_workbook_with_a_title_notes_and_padded_ids():
    rows = [
        ["Bids"],
        [],
        ["Bidder", "Value", "Budget"],
        [7, 2.5, 1200.75],
        ["Zoë", 0.1 * 3 * 10, "1,000.00"],
        ["c", "7/2"],
    ]
    book = workbook([["Read me"]], rows)
    book["S1"]["A4"].number_format = "000"
    assert load_market(saved(book), units=2) == CLEAN


def test_one_workbook_can_hold_a_whole_market_and_two_candidates_need_a_choice():
    buyers = [["id", "value"], ["a", 1.125]]
    path = saved(
        workbook(buyers, [["good", "quantity"], ["g", 2]], [["buyer", "good"], ["a", "g"]])
    )
    assert run(load_market(path, stock=path, wants=path)).utilities == {"a": Fraction(9, 4)}
    path = saved(workbook(buyers, [["id", "value"], ["b", 2]]))
    with pytest.raises(InputError, match="--sheet"):
        load_market(path, units=1)
    assert load_market(path, units=1, sheet="S1").buyers[0].id == "b"


@pytest.mark.parametrize(
    ("cell", "words"),
    [("=1+1", "formula"), (datetime.date(2024, 7, 2), "date"), ("#DIV/0!", "error")],
)
def test_a_cell_without_a_number_never_means_no_budget(cell, words):
    with pytest.raises(InputError, match=f"sheet 'S0', row 2: budget: .*{words}"):
        load_market(saved(workbook([["id", "value", "budget"], ["a", 1, cell]])), units=1)


def test_files_past_the_size_limits_are_refused(monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_BYTES", 2**20)
    with zipfile.ZipFile(bomb := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", b"0" * 2**21)
    with pytest.raises(InputError, match="unpacks to more"):
        load_market(written(bomb.getvalue(), "bomb.xlsx"), units=1)
    with Path("huge.json").open("wb") as file:
        file.truncate(text.MAX_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit"):
        load_market("huge.json")


@pytest.mark.parametrize(
    ("stock", "wants", "words"),
    [
        ("g,1\ng,2", "c,g", "stock.csv: line 3: duplicate good 'g'"),
        ("g,1", "z,g", "wants.csv: line 2: unknown buyer 'z'"),
        ("g,1", "c,h", "wants.csv: line 2: unknown good 'h'"),
    ],
)
def test_the_three_tables_must_agree(stock, wants, words):
    with pytest.raises(InputError, match=words):
        load_market(
            written(CSV),
            stock=written(f"good,units\n{stock}", "stock.csv"),
            wants=written(f"buyer,good\n{wants}", "wants.csv"),
        )


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx", "json"])
def test_names_stay_text_in_what_we_write(clinch, suffix):
    names = ["=1+1", "'=2", "@x", "-", "a;=b", 'q"r', "007", "Zoë", '="x"']
    market = Market([Buyer(name, k + 1, 3) for k, name in enumerate(names)], MultiUnit(5))
    save_market(market, "m.json")
    assert clinch(f"run m.json --out result.{suffix}").code == 0
    assert load_outcome(f"result.{suffix}").payments == run(market).payments
    if suffix == "xlsx":
        assert {cell.data_type for cell in openpyxl.load_workbook("result.xlsx").active["A"]} == {
            "s"
        }
    elif suffix != "json":
        assert not any(
            line.lstrip('"')[0] in "=@-"
            for line in Path(f"result.{suffix}").read_text("utf-8").splitlines()
        )


def test_a_failed_write_leaves_the_old_file(folder, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    before = {path: path.read_bytes() for path in folder.iterdir()}
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        save_market(CLEAN, "table.json")
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_log_goes_on_past_bad_lines(clinch, monkeypatch):
    monkeypatch.setattr(text, "MAX_LINE", 300)

    def line(outcome):
        return f'{{"market": {market_with()}, "outcome": {outcome}}}\n'.encode()

    good, unsold = (
        line('{"allocation": {"a": 1}, "payments": {}}'),
        line('{"allocation": {}, "payments": {}}'),
    )
    bad = [
        b"{oops\n",
        line('{"allocation": {"z": 1}, "payments": {}}'),
        b'"\xff"\n',
        b"1" * 1000 + b"\n",
        b"[]\n",
    ]
    done = clinch(f"audit --json --log {written(b''.join([good, *bad, good]), 'log.jsonl')}")
    assert (done.code, done.json["audited"], done.json["violations"]) == (2, 2, [])
    assert [error["line"] for error in done.json["errors"]] == [2, 3, 4, 5, 6]
    assert "log.jsonl: line 3: outcome: allocation: unknown buyer 'z'" in done.err

    done = clinch(f"audit --json --log {written(b''.join([*bad, good, unsold]), 'log.jsonl')}")
    assert done.code == 1
    assert done.json["checks"]["feasibility"]["status"] == "undecided"
    assert done.json["checks"]["all_goods_sold"]["lines"] == {"holds": 1, "violated": 1}
    first = done.json["violations"][0]
    assert (first["line"], first["claim"], first["witness"]["buyer"]) == (7, "all_goods_sold", "a")
    assert set(statuses(audit_log(written(bad[0], "log.jsonl"))).values()) == {"undecided"}
    assert clinch(f"audit --log {written('', 'log.jsonl')}").code == 2


def test_workers_audit_a_log_in_order(monkeypatch):
    monkeypatch.setattr(log_batches, "BATCH_CHARACTERS", 500)
    outcomes = (
        f'{{"allocation": {{"a": {k % 3}}}, "payments": {{"a": {k % 5 - 3}}}}}' for k in range(60)
    )
    path = written(
        "\n".join(f'{{"market": {market_with()}, "outcome": {o}}}' for o in outcomes) + "\n?"
    )
    assert audit_log(path, jobs=2).to_json() == audit_log(path).to_json()
    assert audit_log(path, jobs=2).audited == 60


def test_reserves_and_grains_come_from_flags_and_tables(clinch):
    written("good;units;reserve\nrye;2,5;1,5\nwheat;1;", "stock.csv")
    written("buyer,good\nbakery,rye\ncafe,wheat", "wants.csv")
    tables = {"stock": "stock.csv", "wants": "wants.csv"}
    market = load_market("buyers.csv", **tables, grain="0.5", reserve=1)
    assert market.supply.reserve == {"rye": Fraction(3, 2), "wheat": 1}
    assert market_from(parsed(market_text(market))) == market
    with pytest.raises(InputError, match=r"stock.csv: line 2: .*no multiple of the grain"):
        load_market("buyers.csv", **tables, grain="0.2")
    for source in "multi_unit.json", "--example multi_unit", "buyers.csv --units 4":
        assert clinch(f"run {source} --reserve 9 --json").json["unsold"] == 4


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_run_on_a_grid_reads_back_and_passes_its_audit(clinch, suffix):
    terms = "--units 2.5 --grain 0.5 --reserve 0.5 --tick 0.25"
    assert clinch(f"run buyers.csv {terms} --trace --out o.{suffix}").code == 0
    done = clinch(f"audit buyers.csv o.{suffix} {terms} --follows clinching --json")
    assert done.code == 0
    assert ("trace_replay" in done.json["checks"]) == (suffix == "json")
    assert sum(load_outcome(f"o.{suffix}").allocation.values()) == Fraction(5, 2)
