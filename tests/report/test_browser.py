"""Reports in headless Chromium."""

import re
import shutil

import pytest

import perai
from perai.report.compare_page import write_compare_report
from perai.report.page import Page, Section, table
from tests.report.invented_study import invented_axes, write_study
from tests.support import CASES

playwright = pytest.importorskip("playwright.sync_api")

TITLE = "</title><script>window.ran = 1</script><b>Weir</b> & $x^2$"
LABEL = "<img src=x onerror=window.ran=1>"
PHONE = {"width": 360, "height": 740}
_SMALLEST_TEXT = """() => Math.min(...[...document.querySelectorAll("body *")]
    .filter((e) => e.checkVisibility() && [...e.childNodes].some((n) => n.data?.trim()))
    .map((e) => {
        const scale = e.getScreenCTM?.() ?? { a: 1, b: 0 };
        return parseFloat(getComputedStyle(e).fontSize) * Math.hypot(scale.a, scale.b);
    }))"""
_TEXT_CUT_OFF = """() => [...document.querySelectorAll(".chart text")].filter((text) => {
    const [own, chart] = [text, text.ownerSVGElement].map((e) => e.getBoundingClientRect());
    return Math.max(chart.left - own.left, own.right - chart.right,
                    chart.top - own.top, own.bottom - chart.bottom) > 2;
}).map((text) => text.textContent)"""
_COLUMN = """(heading) => [...heading.closest("table").tBodies[0].rows]
    .map((row) => row.cells[heading.cellIndex].textContent)"""


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        # Playwright's own, else the system's.
        for path in dict.fromkeys([None, *map(shutil.which, ["chromium", "chromium-browser"])]):
            try:
                launched = driver.chromium.launch(executable_path=path)
                break
            except playwright.Error as error:
                reason = error.message.splitlines()[0]
        else:
            pytest.skip(f"Chromium does not start; run `playwright install chromium`. {reason}")
        yield launched
        launched.close()


def run_report(folder):
    case = perai.load_case(CASES / "starter")
    perai.run(case.with_values({"title": TITLE, "stations.village.label": LABEL}), out=folder)


def comparison_report(folder):
    labels = {"town": LABEL, "plan_1": LABEL, "pool": "A_name_without_spaces_" * 4}
    write_study(folder, invented_axes(8, tides=2), failed=[5], title=TITLE, labels=labels)
    write_compare_report(folder)


@pytest.fixture(scope="module", params=[run_report, comparison_report])
def opened(request, browser, tmp_path_factory):
    """The page on a phone, with the errors that it raised and the addresses that it asked for."""
    folder = tmp_path_factory.mktemp("report") / "out"
    request.param(folder)
    page, errors, requests = browser.new_page(viewport=PHONE, offline=True), [], []
    page.on("console", lambda message: errors.append(message.text))
    page.on("pageerror", lambda error: errors.append(error.message))
    page.on("request", lambda sent: requests.append(sent.url))
    page.goto((folder / "report.html").as_uri())
    yield page, errors, requests
    page.close()


def test_it_opens_without_errors_or_requests(opened):
    page, errors, requests = opened
    assert errors == []
    assert [url for url in requests if not url.startswith("data:")] == [page.url]
    assert page.locator(".chart svg").count() >= 3


def test_html_in_a_title_or_label_stays_text(opened):
    page = opened[0]
    assert page.title() == page.locator("h1").text_content() == TITLE
    assert any(LABEL in text for text in page.locator("td").all_text_contents())
    assert page.evaluate("window.ran") is None
    assert page.locator("img, b").count() == 0
    assert page.locator("script").count() == 1


def test_a_click_on_a_heading_sorts_its_table(opened):
    page, errors, _ = opened
    tables = page.locator("table:has(tbody tr:nth-child(3))")
    # Peak levels among the members; in a run, the openings in its gate log.
    heading = tables.last.locator("th.n", has_text="Peak level").first
    if not heading.count():
        heading = tables.locator("th.n", has_text=re.compile("^To")).first

    def column():
        return [float(text.replace("−", "-")) for text in heading.evaluate(_COLUMN)]

    rising = sorted(column())
    assert column() != rising
    heading.click()
    assert column() == rising
    heading.locator("button").press("Enter")
    assert column() == rising[::-1]
    assert heading.get_attribute("aria-sort") == "descending"
    assert errors == []


def assert_readable(page):
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert page.evaluate(_SMALLEST_TEXT) >= 9.5
    assert page.evaluate(_TEXT_CUT_OFF) == []


def test_it_is_readable_on_a_phone(opened):
    assert_readable(opened[0])


def test_a_date_in_a_narrow_column_stays_on_one_line(browser):
    period = "2024-10-16 03:00 to 2024-10-18 09:30"
    page = browser.new_page(viewport=PHONE)
    sections = [Section("Gaps", [table("", list("abcd"), [[period] * 4])])]
    page.set_content(Page("", "Dates", "", sections).html())
    assert page.locator("td").first.text_content() == period
    lines = page.locator("td time").evaluate_all("all => all.map(e => e.getClientRects().length)")
    assert lines == [1] * 8
    page.close()


@pytest.mark.parametrize(
    "command",
    [
        "rain fit kota/rain.csv.gz --years 50",
        "rain monsoon kota/rain.csv.gz --from-month 6",
        "rain ungauged kota/gauges.csv --stations kota/stations.csv --at 25.18,75.85",
        "et kota/weather.csv --latitude 25.18 --elevation 260 --farm kota/farm.toml",
        "drainage kota/rain.csv.gz --farm kota/farm.toml",
        "drainage osmanabad/district.csv --stations osmanabad/stations.csv",
        "seasons dry-zone/rain.csv.gz --farm dry-zone/farm.toml --soi dry-zone/soi.csv "
        "--pan dry-zone/pan.csv.gz --years 100",
    ],
)
def test_an_analysis_is_readable_on_a_phone(command, browser, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(CASES)
    assert cli(*command.split(), "--out", tmp_path / "page.html")[0] == 0
    page = browser.new_page(viewport=PHONE, offline=True)
    page.goto((tmp_path / "page.html").as_uri())
    assert_readable(page)
    page.close()
