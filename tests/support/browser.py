"""Chromium on a dashboard, watching for console errors and for requests to any other host."""

import re
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from tests.support.servers import program

SIZES = {
    "phone": {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True},
    "laptop": {"viewport": {"width": 1366, "height": 768}},
}
WAIT_MS = 90_000
_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@contextmanager
def chromium():
    path = program("chromium")
    expect.set_options(timeout=WAIT_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def visit(browser, url, size="laptop", expected=None):
    """The page at `url`, once drawn. It fails on any error but those that the pattern `expected` matches."""
    origin, faults = "/".join(url.split("/")[:3]) + "/", []

    def requested(request):
        if not request.url.removeprefix("blob:").startswith((origin, "data:")):
            faults.append(f"request to {request.url}")

    # A zone far from every test site's, so that the browser's own time would show.
    with browser.new_context(timezone_id="America/Los_Angeles", **SIZES[size]) as context:
        context.set_default_timeout(WAIT_MS)
        context.on("request", requested)
        page = context.new_page()
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto(url)
        settled(page)
        yield page
        width = SIZES[size]["viewport"]["width"]
        assert page.evaluate("document.documentElement.scrollWidth") <= width, "the page scrolls sideways"
    faults = [fault for fault in faults if not (expected and re.search(expected, fault))]
    assert not faults, faults


def settled(page):
    """Wait until the view has loaded and drawn what was last chosen."""
    expect(page.locator("main")).to_have_attribute("aria-busy", "false")
    trouble = page.locator("#trouble").text_content()
    assert not trouble, trouble


def open_view(page, title):
    tab = page.get_by_role("navigation").get_by_role("link", name=title)
    tab.click()
    expect(tab).to_have_attribute("aria-current", "page")
    settled(page)


def chart(page, title):
    """The card of the chart whose title begins so."""
    return page.locator("figure").filter(has=page.get_by_role("heading", name=re.compile(f"^{title}"))).first


def drawn(page, title):
    """What a chart shows: Plotly's `data` and `layout`."""
    plot = chart(page, title).locator(".js-plotly-plot")
    return plot.evaluate("plot => JSON.parse(JSON.stringify({data: plot.data, layout: plot.layout}))")


def assert_shows_charts(url):
    """The first page of a site with suction readings draws its series and its profile."""
    with chromium() as browser, visit(browser, url) as page:
        for title in ("Suction", "Seasonal profile|^Profile"):
            expect(chart(page, title).locator(".scatterlayer .js-line").first).to_be_attached()
