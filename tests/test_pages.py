import re
import shutil
from fractions import Fraction

import pytest
from hypothesis import given, settings

from proofs_checks.proof.plane import patches
from tests.helpers import odd_markets, pool
from verified_clinch import (
    Buyer,
    Market,
    MultiUnit,
    Outcome,
    audit,
    deviate,
    prove,
    run,
    save_market,
)
from verified_clinch.mechanisms.loading import loader_for

NAMES = ["<script>", "</svg><img src=x onerror=alert(1)>", "$a^$ & {{ 7 * 7 }}", "_名前"]
ODD = Market([Buyer(name, k + 2, 7 - k) for k, name in enumerate(NAMES)], MultiUnit(4))
PAGES = {
    "run odd.json --round 0.01": [
        "The price clock",
        "Payments against budgets",
        "nested tight sets",
        "Welfare",
        "invoice",
    ],
    "audit odd.json first.json": ["would pay", "a better one"],
    "audit --log log.jsonl": ["line 1"],
    "deviate odd.json --mechanism pay_as_bid": ["true value", "best lie"],
    "prove --rank 2 --map-budgets 3,5": ["The plane of values", "Budgets: a 3, b 5", "10 supplies"],
    "search --mechanism vcg": ["counterexample", "over a budget"],
}


@pytest.fixture
def pages(clinch, folder):
    save_market(ODD, "odd.json")
    stated = '{"allocation": {"<script>": 4}, "payments": {}}'
    (folder / "first.json").write_text(stated)
    market = (folder / "odd.json").read_text().replace("\n", "")
    (folder / "log.jsonl").write_text(f'{{"market": {market}, "outcome": {stated}}}')
    for k, line in enumerate(PAGES):
        assert clinch(f"{line} --html {k}.html").code in (0, 1)
    return [(folder / f"{k}.html", words) for k, words in enumerate(PAGES.values())]


def test_each_page_is_whole_and_keeps_names_as_text(pages):
    for path, words in pages:
        html = path.read_text("utf-8")
        assert [text for text in words if text not in html] == []
        assert not re.search(r"<script|<img|<link|href=\"[^#]|url\([^#]", html)


@pytest.mark.slow
def test_each_page_in_a_browser(pages):
    playwright = pytest.importorskip("playwright.sync_api")
    if not (
        chromium := shutil.which("chromium")
        or shutil.which("chromium-browser")
        or shutil.which("google-chrome")
    ):
        pytest.skip("needs Chromium")
    with playwright.sync_playwright() as driver:
        tab = driver.chromium.launch(executable_path=chromium).new_page()
        events = []
        tab.on("request", lambda request: events.append(request.url))
        for event in "dialog", "pageerror", "console":
            tab.on(event, lambda thing: events.append(thing))
        for path, words in pages:
            tab.goto(path.as_uri())
            for width in 1280, 375:
                tab.set_viewport_size({"width": width, "height": 800})
                assert tab.evaluate("document.documentElement.scrollWidth") <= width
            assert all(text in tab.inner_text("body") for text in words)
            assert tab.locator("script, img").count() == 0
        assert events == [path.as_uri() for path, _ in pages]
        tab.goto(pages[0][0].as_uri())
        assert tab.locator("td", has_text="<script>").is_visible()
        assert tab.locator("svg text", has_text="<script>").first.is_visible()


@settings(max_examples=4)
@given(odd_markets())
@pytest.mark.slow
def test_results_display_themselves_in_a_notebook(market):
    for result in run(market), deviate(market, "pay_as_bid"), audit(market, Outcome({}, {})):
        assert result._repr_html_().startswith("<style>")
        assert "<h2>Checks</h2>" in result.to_html()
        assert all(name in str(result) and name in repr(result) for name in result.checks)


def test_amounts_beyond_floats_can_be_drawn():
    assert "<svg" in run(pool(10**25, ("1e400", "1e900"), "1e-400", ("1e399", None))).to_html()


def test_a_notebooks_own_function_gets_a_map():
    assert (
        "The plane of values"
        in prove(lambda bids, *_: ([int(bids[0] > 2), 0], [0, 0]), units=1)._repr_html_()
    )


def test_the_map_tiles_the_square_with_the_auctions_allocations():
    market, area = pool(3, (1, 4), (1, 6)), 0
    for units, corners in patches(loader_for("clinching", in_process=True), market, Fraction(7)):
        x, y = (sum(corner[k] for corner in corners) / len(corners) for k in (0, 1))
        if len(corners) > 2:
            assert tuple(map(str, run(pool(3, (x, 4), (y, 6))).allocation.values())) == units
        area += (
            sum(
                a[0] * b[1] - a[1] * b[0]
                for a, b in zip(corners, [*corners[1:], corners[0]], strict=True)
            )
            / 2
        )
    assert area >= 49
