"""The built book, as Chromium shows it. Run `make book` or `make read` first."""

import os
import shutil
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import unquote, urlsplit

import pytest
import yaml
from hubs import ROOT
from playwright.sync_api import sync_playwright

from scripts import PAPERS

HTML = ROOT / "book" / "_build" / "html"
TOC = yaml.safe_load((ROOT / "book" / "_toc.yml").read_text())
PAGES = [TOC["root"], *(entry["file"] for part in TOC["parts"] for entry in part["chapters"])]
OUTSIDE_CODE = """article => {
    const copy = article.cloneNode(true);
    copy.querySelectorAll("pre, code, mjx-container, script, style").forEach(node => node.remove());
    return copy.textContent;
}"""


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def site():
    assert (HTML / "index.html").exists(), "build the book first"
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=HTML)) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    program = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert program, "install Chromium, or name it in the variable CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def page(browser, site):
    """A request to another host is stopped before it leaves, and fails the test."""
    page, faults = browser.new_page(), []

    def stop(route):
        faults.append(f"asked for {route.request.url}")
        route.abort()

    page.route(lambda url: not url.startswith(site), stop)
    page.on("response", lambda r: r.ok or faults.append(f"{r.status} for {r.url}"))
    page.on("pageerror", lambda error: faults.append(f"script error: {error}"))
    yield page
    page.close()
    assert faults == []


@pytest.mark.parametrize("name", PAGES)
def test_page(page, site, name):
    page.goto(f"{site}{name}.html")
    page.evaluate("window.MathJax?.startup?.promise")
    article = page.locator("article.bd-article")

    assert article.locator(".math:not(:has(mjx-container)), mjx-merror").count() == 0
    text = article.evaluate(OUTSIDE_CODE)
    assert [
        mark for mark in ("\\(", "\\[", "$$", "\\$", "{cite", "**", "Run all cells") if mark in text
    ] == []

    for image in article.locator("img").all():
        assert image.evaluate("image => image.decode().then(() => image.naturalWidth)") > 0
        assert len(image.get_attribute("alt").split()) > 3

    for address in set(
        page.eval_on_selector_all("a[href]", "links => links.map(link => link.href)")
    ):
        if address.startswith(site):
            parts = urlsplit(address)
            target = HTML / unquote(parts.path[1:])
            assert target.is_file(), address
            if parts.fragment:
                assert f'id="{unquote(parts.fragment)}"' in target.read_text(encoding="utf-8"), (
                    address
                )

    page.set_viewport_size({"width": 375, "height": 700})
    page.wait_for_function("document.documentElement.scrollWidth <= 375", timeout=3000)


@pytest.mark.parametrize("name", PAPERS)
def test_the_keyboard_turns_the_dial(page, site, name):
    page.goto(f"{site}notebooks/{name}.html")
    dial, seen = page.locator(".live-dial"), []
    for key in ("Home", "ArrowRight", "End"):
        dial.get_by_role("slider").press(key)
        lines = dial.locator(".js-line").evaluate_all("all => all.map(e => e.getAttribute('d'))")
        seen.append((dial.locator("output").inner_text(), str(lines)))
    readings, pictures = zip(*seen, strict=True)
    assert len(set(readings)) == 3
    assert len(set(pictures)) > 1


def test_a_dial_is_a_still_picture_without_scripts(browser, site):
    page = browser.new_page(java_script_enabled=False)
    page.goto(f"{site}notebooks/htes.html")
    assert page.locator(".cell_output:has(.dial) img").is_visible()


def test_search(page, site):
    page.goto(f"{site}search.html?q=Benders")
    page.locator("#search-results a", has_text="The Mulvey hub").first.wait_for()
    assert page.locator("#search-results li").count() > 1


def test_front_door_leads_to_the_scoreboard(page, site):
    page.goto(site)
    page.wait_for_url("**/intro.html")
    assert "were predicted" in page.locator("article.bd-article").inner_text()


def test_the_menu_opens_on_a_phone(page, site):
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto(f"{site}book/intro.html")
    page.locator(".primary-toggle:visible").click()
    page.locator("nav.bd-links a:visible", has_text="The wind hub").click(timeout=5000)
    page.wait_for_url("**/wind-hub.html")
