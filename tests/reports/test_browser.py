"""The pages in headless Chromium, which must be on the PATH."""

import math
import re
import shutil
from datetime import date
from itertools import product

import numpy as np
import polars as pl
import pytest
from playwright.sync_api import sync_playwright

import stickyprices.pipelines as sp
from stickyprices.reports.pages.rendering import render_with_figures
from stickyprices.reports.report_data import ReportData
from stickyprices.reports.sections import sliders
from support import words

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
#: Text that a chart cuts off, or that is too small to read.
UNREADABLE = """() => [...document.querySelectorAll('svg text')].filter(text => {
    const own = text.getBoundingClientRect(), frame = text.ownerSVGElement.getBoundingClientRect();
    return frame.width && (own.left < frame.left - 1 || own.right > frame.right + 1 || own.height < 4);
}).map(text => text.textContent)"""


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if path is None:
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.mark.parametrize("width", [390, 1280])
@pytest.mark.parametrize("name", ["report.html", "index.html"])
def test_page_is_offline_silent_and_fits(demo, browser, name, width):
    page, address, heard = (
        browser.new_page(viewport={"width": width, "height": 844}),
        (demo / "reports" / name).as_uri(),
        [],
    )
    page.on("request", lambda request: heard.append(request.url))
    page.on("console", lambda message: heard.append(message.text))
    page.on("pageerror", lambda error: heard.append(str(error)))
    page.goto(address)
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert heard == [address]
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.evaluate(UNREADABLE) == []
    assert page.locator("svg:visible").count() == page.locator("figure, .panel").count()
    if name == "report.html":
        assert page.locator("dt", has_text="What to distrust").bounding_box()["y"] < 844
        assert width < 844 or page.locator("dt", has_text="Which model").bounding_box()["y"] < 844
    page.close()


def test_print_fits_the_paper_and_opens_what_is_folded(demo, browser):
    page = browser.new_page(viewport={"width": 672, "height": 1000})  # A4 inside its margins
    page.goto((demo / "reports/report.html").as_uri())
    page.emulate_media(media="print")
    assert page.evaluate("document.documentElement.scrollWidth") <= 672
    assert page.locator("svg:visible").count() == page.locator("figure").count()
    assert page.locator("table:visible").count() == page.locator("table:not(.sliders *)").count()
    assert page.pdf(format="A4").startswith(b"%PDF")
    assert page.locator("details.section[open]").count() == 0
    page.close()


@pytest.mark.parametrize("scripts", [True, False])
def test_the_page_is_short_and_a_link_opens_its_fold(demo, browser, scripts):
    page = browser.new_page(viewport={"width": 1000, "height": 800}, java_script_enabled=scripts)
    page.goto((demo / "reports/report.html").as_uri())
    assert page.evaluate("document.documentElement.scrollHeight") < 5300
    assert page.locator(".sliders").is_visible() == page.locator("nav a[href='#try']").is_visible() == scripts
    findings = page.locator("details.section > summary span").all_inner_texts()
    assert len(findings) > 10
    assert all(re.fullmatch(r"[^.]+(\.\d[^.]*)*\.", finding) for finding in findings)
    addresses = page.evaluate("[...document.links].map(link => link.hash.slice(1))")
    assert set(addresses) <= set(page.evaluate("[...document.querySelectorAll('[id]')].map(each => each.id)"))
    assert not page.locator("#scenarios").is_visible()
    page.locator("nav a[href='#scenarios']").press("Enter")
    page.locator("#scenarios").wait_for(state="visible")
    assert 0 < page.locator("details:has(#scenarios) > summary").bounding_box()["y"] < 200
    page.goto(page.url.replace("#scenarios", "#quality"))
    page.locator("#quality").wait_for(state="visible")
    if not scripts:
        page.emulate_media(media="print")
        assert page.locator("svg:visible").count() == page.locator("figure").count()
    page.close()


def test_models_have_code_names_only_where_the_methods_give_them(demo):
    codes = re.findall(
        r"\b(?:ss|calvo(?:-plus)?|random-menu-cost|\w+-lag)\b",
        words(demo / "reports/report.html").partition("Settings {")[0],
    )
    assert codes == ["ss", "calvo", "calvo-plus", "random-menu-cost"]


def lines_of(page):
    """Each line that the sliders draw, read off its picture against the labelled grid lines."""
    found = {}
    for picture in page.locator(".panel svg").all():
        heights = picture.evaluate("each => [...each.querySelectorAll('path')].map(line => line.getBBox().y)")
        marks = [share(text) for text in picture.locator("text").all_text_contents() if text.endswith("%")]
        for line in picture.locator("polyline").all():
            drawn = [float(point.split(",")[1]) for point in line.get_attribute("points").split()[1:]]
            found[line.get_attribute("data-label")] = np.polyval(np.polyfit(heights, marks, 1), drawn)
    return found


def share(text):
    return float(text.replace("−", "-").rstrip("%")) / 100


def test_sliders_moved_by_keyboard_draw_what_scenario_gives(demo, browser):
    page = browser.new_page(viewport={"width": 1000, "height": 800})
    page.goto((demo / "reports/report.html").as_uri())
    page.locator(".sliders button").press("Enter")
    assert next(iter(lines_of(page).values())) == pytest.approx(0, abs=1e-8)
    page.locator("#shock-1").focus()
    for key in ["End", "Tab", "PageUp", "PageUp", "ArrowRight", "Tab", *["ArrowLeft"] * 7]:
        page.keyboard.press(key)
    assert page.locator(".controls span").all_inner_texts() == ["+50%", "+17%", "−7%"]
    series = sp.query("SELECT series FROM shock_loadings ORDER BY rowid", workspace=demo)["series"]
    sizes = [f"{each.input_value()}%" for each in page.locator(".sliders input").all()]
    wanted = sp.scenario(dict(zip(series, sizes, strict=True)), workspace=demo).filter(sector="all")
    drawn = lines_of(page)
    assert next(iter(drawn.values())) == pytest.approx(np.expm1(wanted["effect"].to_numpy()), abs=5e-5)
    assert drawn["rises"] == pytest.approx(wanted["freq_up"].to_numpy(), abs=1e-3)
    assert drawn["cuts"] == pytest.approx(wanted["freq_down"].to_numpy(), abs=1e-3)
    assert drawn["Calvo"][0] < 0.8 * wanted["effect"][0]
    cells = [share(text) for text in page.locator(".sliders td:nth-child(2)").all_inner_texts()]
    assert cells[:3] == pytest.approx(np.expm1(wanted["effect"].to_numpy()[[0, 2, 11]]), abs=1e-4)
    assert cells[3:] == pytest.approx(wanted["freq_up", "freq_down"].row(0), abs=1.5e-3)
    page.locator(".panel svg").first.press("End")
    assert page.locator(".tip").inner_text().startswith(f"{wanted['period'][-1]:%Y-%m}")
    assert f"{cells[2]:+.2%}" in page.locator(".tip").inner_text()
    page.close()


def test_sliders_mix_two_indices_and_an_inverted_series(browser, tmp_path):
    def effect(direct, delayed):  # a cubic, so that interpolation is exact
        return direct + delayed / 2 + 20 * direct * delayed**2

    nodes = [-0.3, -0.1, 0, 0.05, 0.2, 0.4]
    grid = pl.DataFrame(product(nodes, nodes[:5], [1, 2]), ["direct", "delayed", "ahead"], orient="row", strict=False)
    grid = grid.with_columns(effect=pl.col("ahead") * effect(pl.col("direct"), pl.col("delayed")), model=pl.lit("ss"))
    loadings = {
        "series": ["oil", "fx", "wages"],
        "index": ["direct", "delayed", "delayed"],
        "loading": [0.5, -0.3, 0.2],
    }
    tables = {
        "shock_grid": grid.with_columns(freq_up=0.2, freq_down=0.1, effect_error=0.0, freq_error=0.00123),
        "shock_loadings": pl.DataFrame(loadings | {"lowest": math.log(0.7), "highest": math.log(1.5)}),
        "scenarios": pl.DataFrame({"model": ["ss"], "sector": "all"}),
        "cost_index": pl.DataFrame({"period": [date(2024, 1, 1)], "frequency": "half-year", "cost_growth": 0.0}),
        "about": pl.DataFrame({"synthetic": [False]}),
    }
    content = {"title": "", "blocks": sliders.section(ReportData(tables))}
    html, _ = render_with_figures("index.html", content, scripts=["sliders.js"])
    assert "0.001 points in the price level and 0.2 points in a share" in html
    (tmp_path / "page.html").write_text(html, encoding="utf-8")
    page = browser.new_page()
    page.goto((tmp_path / "page.html").as_uri())
    for label, size in (("Oil", "33"), ("Fx (a rise lowers costs)", "21"), ("Wages", "-12")):
        page.get_by_label(label).fill(size)
    first = effect(0.5 * math.log(1.33), -0.3 * math.log(1.21) + 0.2 * math.log(0.88))
    assert lines_of(page)["fixed menu cost"] == pytest.approx(np.expm1([first, 2 * first]), abs=5e-6)
    page.close()


def test_charts_show_their_values_to_a_finger_a_mouse_and_the_keys(demo, browser):
    page = browser.new_page(viewport={"width": 390, "height": 844}, has_touch=True)
    page.goto((demo / "reports/report.html").as_uri())
    months, tip = sp.stats(workspace=demo, sample="regular", by="period"), page.locator(".tip")
    picture = page.locator("section:has(#evidence) svg:visible")
    picture.scroll_into_view_if_needed()
    # The first line with many points is that of rises, so the pointer goes to where its highest is drawn.
    x, y = picture.evaluate("""each => {
        const line = [...each.querySelectorAll('path')].find(path => path.getAttribute('d').split('L').length > 30);
        const points = line.getAttribute('d').match(/[\\d.]+ [\\d.]+/g).map(pair => pair.split(' ').map(Number));
        const top = new DOMPoint(...points.sort((a, b) => a[1] - b[1])[0]).matrixTransform(line.getScreenCTM());
        return [top.x, top.y];
    }""")
    page.touchscreen.tap(x, y)
    peak = months.sort("freq_up").row(-1, named=True)
    assert tip.inner_text().splitlines()[:3] == [
        peak["period"],
        f"rises: {peak['freq_up']:.1%}",
        f"cuts: {peak['freq_down']:.1%}",
    ]
    assert 0 <= tip.bounding_box()["x"] <= 390 - tip.bounding_box()["width"]
    page.mouse.move(picture.bounding_box()["x"] + 5, y)
    assert tip.inner_text().startswith(months["period"][0])
    picture.press("Home")
    picture.press("ArrowRight")
    assert tip.inner_text().splitlines()[:2] == [months["period"][1], f"rises: {months['freq_up'][1]:.1%}"]
    picture.press("Escape")
    assert not tip.is_visible()
    silent = page.evaluate("""() => [...document.querySelectorAll('svg[data-readings]')].filter(each =>
        JSON.parse(each.dataset.readings).some(panel => !panel.series.some(line => line.texts.some(Boolean))))
        .length""")
    assert silent == 0
    page.close()
