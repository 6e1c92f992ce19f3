"""Each kind of report in a real browser."""

import os
import shutil
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import sync_playwright

from tests.report.pages import KINDS

CLIPPED = """() => [...document.querySelectorAll('svg text')].filter(text => {
    const [box, frame] = [text, text.closest('svg')].map(each => each.getBoundingClientRect());
    return box.left < frame.left - 1 || box.right > frame.right + 1 || box.top < frame.top - 1
        || box.bottom > frame.bottom + 1;
}).map(text => text.textContent)"""


@pytest.fixture(scope="module")
def browser():
    named = os.environ.get("RASIM_CHROMIUM")
    path = next(
        filter(
            None, map(shutil.which, [named] if named else ["chromium", "chromium-browser", "google-chrome"])
        ),
        None,
    )
    if path is None:
        if named:
            pytest.fail(f"RASIM_CHROMIUM is {named!r}, and there is no such program")
        pytest.skip("needs Chromium or Chrome on PATH, or named by RASIM_CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=["--disable-gpu", "--disable-quic", "--disable-sync"]
        )


def visit(browser, path):
    """The open page, what it logged or threw, and all that it asked for beyond itself."""
    page, logged, requests = browser.new_page(), [], []
    page.on("console", lambda message: logged.append(message.text))
    page.on("pageerror", lambda error: logged.append(error.message))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri(), wait_until="load")
    return page, logged, [url for url in requests if url != path.as_uri() and not url.startswith("data:")]


@pytest.mark.parametrize("kind", [*KINDS, "areas"])
def test_a_report_opens_cleanly_offline(browser, folders, kind):
    page, logged, requests = visit(browser, folders[kind] / "report.html")
    assert page.locator("h2").first.is_visible()
    assert page.locator("script").count() == 0
    assert (page.locator("figure svg").count() > 0) == (kind != "no-loss")
    assert page.evaluate(CLIPPED) == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert (logged, requests) == ([], [])
    page.close()


def test_the_check_sees_an_error_and_a_request(browser, tmp_path):
    served = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            served.append(self.path)
            self.send_response(204)
            self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/picture.png"
        path = tmp_path / "bad.html"
        path.write_text(
            f"<script>console.error('logged'); throw Error('thrown')</script><img src='{url}'>"
            "<svg width='50' height='50'><text x='40' y='20'>too long</text></svg>"
        )
        try:
            page, logged, requests = visit(browser, path)
        finally:
            server.shutdown()
    assert {"logged", "thrown"} <= set(logged)
    assert (requests, served) == ([url], ["/picture.png"])
    assert page.evaluate(CLIPPED) == ["too long"]
