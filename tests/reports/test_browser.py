"""The pages in headless Chromium, which must be on the PATH."""

import shutil

import pytest
from playwright.sync_api import sync_playwright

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
    assert page.locator("svg:visible").count() == page.locator("figure").count()
    if name == "report.html":
        assert page.locator("dt").last.bounding_box()["y"] < 844
    page.close()


def test_print_fits_the_paper_and_opens_what_is_folded(demo, browser):
    page = browser.new_page(viewport={"width": 672, "height": 1000})  # A4 inside its margins
    page.goto((demo / "reports/report.html").as_uri())
    page.emulate_media(media="print")
    assert page.evaluate("document.documentElement.scrollWidth") <= 672
    assert page.locator("svg:visible").count() == page.locator("figure").count()
    assert page.pdf(format="A4").startswith(b"%PDF")
