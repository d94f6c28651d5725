"""Tables with a row for each bid."""

import csv
import gzip
import random
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest

from tests.helpers import statuses
from tests.test_files import saved, workbook, written
from tests.test_logs import line
from verified_clinch import InputError, audit_bids, audit_log
from verified_clinch.auditing import bid_batches, tally

pytestmark = [pytest.mark.usefixtures("folder"), pytest.mark.filterwarnings("ignore:.*not used")]

SPENDING = "auction,id,bid,units,payment\n" + "".join(
    f"{k},north,5,1,4\n{k},south,4,0,0\n" for k in (1, 2, 3, 4)
)
PRICES = "auction,id,bid,price\n1,a,5,3\n2,a,2,9\n1,b,3,3\n2,b,1,9\n3,c,1,4\n"


def audited(content, name="bids.csv", **options):
    return audit_bids(written(content, name), **options)


def broken(result):
    return [(entry["auction"], entry["claim"]) for entry in result.violations]


def test_only_claims_that_the_columns_can_bear_are_asked():
    assert statuses(audited(SPENDING)) == {
        "feasibility": "holds",
        "individual_rationality": "holds",
    }
    assert "pareto_optimality" in audited("id,value,bid,price\na,1,2,1").checks
    checks = audited("id,budget,bid,price\na,1,2,2").checks
    assert checks["budget_feasibility"].status == "violated"


def test_the_summary_leads_with_the_worst_by_money(clinch):
    done = clinch(f"audit --bids {written(PRICES.replace('1,4', '1,40'))} --html p.html")
    assert done.code == 1
    assert done.out.split("\n")[:7] == [
        "Audit of 5 bids: 3 auctions",
        "",
        "claim                   auctions  money at stake",
        "individual_rationality         2              46",
        "",
        "auction 3, line 6, individual_rationality: c pays 40 for 1 unit worth 1, and so loses 39",
        "auction 2, line 3, individual_rationality: a pays 9 for 1 unit worth 2, and so loses 7",
    ]
    page = Path("p.html").read_text("utf-8")
    assert page.index("money at stake") < page.index("auction 3") < page.index("<h2>Checks")


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_all_violations_are_written_as_a_table(clinch, suffix):
    written(PRICES.replace("3,c,1", "=3,c,1.75"))
    assert clinch(f"audit --bids file.csv --out v.{suffix}").code == 1
    if suffix == "csv":
        rows = list(csv.reader(Path("v.csv").read_text().splitlines()))
        assert rows[2][:5] == ["'=3", "6", "individual_rationality", "c", "2.25"]
    elif suffix == "xlsx":
        row = openpyxl.load_workbook("v.xlsx").active[3]
        assert (row[0].data_type, row[4].value) == ("s", 2.25)
    else:
        assert '"money": "9/4"' in Path("v.json").read_text()


@pytest.mark.parametrize(
    ("rows", "winners", "options"),
    [
        ("a,1,5\nb,5,5\na,5,5", "b", {}),  # of equal bids, the earlier
        ("a,5,5\nb,5,\na,5,", "a", {}),
        ("a,5,\nb,6,NA", "", {}),
        ("a,5,4\nb,4,4\nc,6,4", "ac", {"units": 2, "limit": 1}),
    ],
)
def test_without_units_the_highest_bids_win(rows, winners, options):
    result = audited(f"id,bid,price\n{rows}", claims=lambda *_: False, **options)
    stated = next(iter(result.violations))["witness"]["outcome"]
    assert "".join(sorted(stated["allocation"])) == winners


def test_what_was_assumed_is_noted():
    notes = " ".join(audited("id,bid,price\na,1,1\nNA,2,1\na,3,1\na,2,1", units=2).notes)
    for words in "named NA", "is one auction", "taken to win", "--limit 1", "2 rows were set aside":
        assert words in notes


def test_a_payment_on_a_row_that_is_set_aside_still_counts():
    assert broken(audited("auction,id,bid,won,paid\n1,a,2,yes,9\n1,a,3,no,")) == [
        ("1", "individual_rationality")
    ]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("1,c,x,3", "bid: 'x' is not"),
        ("1,c,,3", "the bid is empty"),
        ("1,c,-1,3", "bid is negative"),
        ("1,,1,3", "the id is empty"),
        ("1,c,1,4", "the price is 4 here, but 3 on line 2"),
        ("1,c,1", "ends after 3 of 4 cells"),
        ("1,c,1,3,3", "more cells"),
        ('1,"c,1,3', "a quote is not closed"),
    ],
)
def test_a_bad_row_costs_its_auction_and_no_other(row, words):
    result = audited(PRICES.replace("2,b", f"{row}\n2,b"))
    (error,) = result.errors
    assert (error["line"], error["auction"], result.audited) == (5, "1", 2)
    assert words in error["error"]
    assert statuses(result) == {"feasibility": "undecided", "individual_rationality": "violated"}


@pytest.mark.parametrize("heading", ["payment", "price"])
def test_a_winners_missing_payment_is_not_nothing(heading):
    result = audited(f"auction,id,bid,units,{heading}\n1,a,5,1,NA\n1,b,4,0,\n")
    assert f"a got units, but there is no {heading}" in next(iter(result.errors))["error"]


def test_a_bad_first_row_is_not_taken_for_a_header():
    result = audited("1,a,NA,NA\n2,b,3,3\n", columns="auction=1,id=2,bid=3,price=4")
    assert [error["line"] for error in result.errors] == [1]


def test_a_row_of_no_auction_and_a_file_cut_short_never_pass():
    result = audited(SPENDING + ",west,9,1,99\n")
    assert (result.exit_code, set(statuses(result).values())) == (2, {"undecided"})
    with pytest.raises(InputError, match="from here on"):
        audited(gzip.compress(SPENDING.encode() * 3000)[:-9])


@pytest.mark.filterwarnings("ignore:.*not Unicode")
def test_any_table_under_any_headings_gives_the_same_audit():
    expected = broken(audited(PRICES))
    german = PRICES.replace(",", ";").replace(";9", ";9,00 €").replace(";a;", ";Jürgen;")
    book = workbook([[int(c) if c.isdigit() else c for c in r.split(",")] for r in PRICES.split()])
    headless = PRICES.partition("\n")[2].replace(",", "\t")
    for result in (
        audited(gzip.compress(german.encode("cp1252"))),
        audit_bids(saved(book)),
        audited(PRICES + PRICES),
        audited(PRICES.replace("auction,id", "lot,who"), columns="auction=lot,id=who"),
        audited(PRICES, columns="id="),
        audited(headless, columns={"auction": 1, "id": 2, "bid": 3, "price": 4}),
    ):
        assert broken(result) == expected == [(k, "individual_rationality") for k in "23"]


def test_several_columns_may_name_an_auction_and_a_bid_may_be_the_price():
    content = "day,round,id,bid\n1,1,a,3\n1,2,a,2\n1,1,b,4\n"
    result = audited(content, columns="auction=day+round,price=bid", follows="vcg")
    assert [entry["money"] for entry in result.violations] == [1, 2]
    assert broken(result) == [("1/1", "follows"), ("1/2", "follows")]


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("lot,offer,account,final\n1,2,a,3", {}, "auction=lot,bid=offer,id=account,price=final"),
        ("id,bid,price\n", {}, "no bids"),
        ("id,bid,quantity,price\na,1,2,1", {}, "what a bidder got, or what she asked for"),
        ("id,bid,price,resrve\na,1,1,2", {}, "misspelt 'reserve'"),
        (PRICES, {"by": "values"}, "needs a column of values"),
        (PRICES, {"columns": "reserve=floor"}, "no column 'floor'"),
    ],
)
def test_a_table_that_cannot_be_understood_says_what_to_do(content, options, words):
    with pytest.raises(InputError, match=words):
        audited(content, **options)


def test_a_total_budget_is_broken_where_it_is_passed():
    budgets = written("id,budget\nnorth,10\nsouth,10\n", "budgets.csv")
    result = audited(SPENDING, total_budgets=budgets)
    assert broken(result) == [("3", "total_budget")]
    witness = result.checks["total_budget"].witness
    assert (witness["buyer"], witness["auction"], witness["all"]) == ("north", "3", ["north"])
    assert result.summary["total_budget"]["money"] == 6
    assert audited(SPENDING, total_budgets={"north": 16}).ok
    assert audited(SPENDING + "5,north,5,1,-6", total_budgets=budgets).ok
    assert audited(SPENDING, total_budgets={"north": 15}, tolerance="1/4").ok
    logged = audit_log(written(line() * 3), total_budgets={"a": Fraction(3, 2)})
    assert logged.checks["total_budget"].witness["line"] == 2


def test_a_total_budget_is_open_if_a_payment_may_have_been_missed():
    for content, budgets in (SPENDING, {"North": 1}), (SPENDING + "5,north,5,1,x", {"north": 16}):
        assert audited(content, total_budgets=budgets).checks["total_budget"].status == "undecided"


def shuffled_sales(rng):
    rows, wrong = [], set()
    for auction in range(40):
        bids = rng.sample(range(1, 99), rng.randint(2, 5))
        price = sorted(bids)[-2] - (fault := rng.random() < 0.3)
        rows += [f"{auction},b{k},{bid},{price}\n" for k, bid in enumerate(bids)]
        wrong |= {str(auction)} if fault else set()
    return "auction,id,bid,price\n" + "".join(rng.sample(rows, len(rows))), wrong


def test_rows_in_any_order_reach_their_auction_on_any_worker(monkeypatch):
    content, wrong = shuffled_sales(random.Random(1))
    whole = audited(content, follows="vcg").to_json()
    assert {entry["auction"] for entry in whole["violations"]} == wrong
    monkeypatch.setattr(bid_batches, "BATCH_AUCTIONS", 7)
    monkeypatch.setattr(bid_batches, "ROWS_IN_MEMORY", 11)
    assert audited(content, follows="vcg", jobs=2).to_json() == whole
    monkeypatch.setattr(tally, "_in_order", lambda audit, work, _: [*map(audit, work)][1:])
    assert audited(content, total_budgets={"b0": None}).ok is False


LOTS = """"lot","offer","day","account","opening","final"
"101","12","0.4","u1","10","21"
"101","20","1.1","u2","10","21"
"102","40","0.2","u3","25","25"
"101","15","1.9","u1","10","21"
"101","31","2.8","u1","10","21"
"103","50","0.7","u2","30","44"
"103","48","2.2","u4","30","44"
"104","5","1.0","u5","1","55"
"104","3","0.5","u1","1","55"
"105","18","0.3","u4","20","18"
"106","9.50","0.9","u3","5","9.50"
"106","9","2.5","u5","5","9.50"
"107","4","2.5","u5","5","0"
"""


def proxy_bidding(bids, budgets, supply):
    first = max(range(len(bids)), key=lambda i: bids[i])
    rivals = [bid + 1 for i, bid in enumerate(bids) if i != first]
    price = min(bids[first], max([supply.reserve, *rivals]))
    units = [int(i == first and bids[i] >= supply.reserve) for i in range(len(bids))]
    return units, [price * n for n in units]


def test_online_auctions_against_their_opening_prices_and_the_house_rule():
    columns = "auction=lot,id=account,bid=offer,reserve=opening,price=final"
    result = audited(LOTS, columns=columns)
    assert broken(result) == [("104", "individual_rationality"), ("105", "reserve_price")]
    assert (result.audited, result.summary["reserve_price"]["money"]) == (7, 2)
    ruled = audited(LOTS, columns=columns, claims="follows", follows=proxy_bidding)
    assert [lot for lot, _ in broken(ruled)] == ["103", "104", "105"]


def test_each_auction_has_its_own_supply_or_that_of_the_flags():
    content = "auction,id,bid,supply,units,price\n1,a,5,2.5,2.5,1\n2,a,5,,2.5,1\n"
    result = audited(content, grain="0.5", units=2, reserve=1)
    assert broken(result) == [("2", "feasibility")]
    assert broken(audited(content, grain="0.5", units=3, reserve=2)) == [
        (auction, "reserve_price") for auction in "12"
    ]
    assert "not a whole number" in next(iter(audited(content).errors))["error"]
    assert audited("id,bid,units,payment\na,3,9,10\nb,2,4,0", slots=[9, 4], follows="vcg").ok


def test_a_tick_rounds_the_bids_for_the_rule_too():
    content = "id,bid,price\na,5.7,3\nb,3.9,3\n"
    assert not audited(content, follows="second_price")
    assert (result := audited(content, follows="second_price", tick=1)).ok
    assert "rounded down" in result.notes[0]
