"""The built book, as Chromium shows it. Run `make book` or `make read` first."""

import json
import shutil
import tomllib
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import unquote

import pytest
from hubs import ROOT
from playwright.sync_api import sync_playwright

from scripts import PAPERS, book_sources, notebooks, page_layout
from scripts.check_install import page_blocks
from scripts.page_layout import OPENING_SECTIONS, SCREENS
from scripts.sphinx_extension import ARCHIVE

HTML = ROOT / "book" / "_build" / "html"
PAGES = book_sources.pages()
OUTSIDE_CODE = """article => {
    const copy = article.cloneNode(true);
    copy.querySelectorAll("pre, code, .sig, mjx-container, script, style")
        .forEach(node => node.remove());
    return copy.textContent;
}"""


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module", params=["served", "unzipped"])
def folder(request, tmp_path_factory):
    """Every test runs on the site as a server gives it, and on its zip, opened from disk."""
    assert (HTML / ARCHIVE).exists(), "build the book first"
    if request.param == "served":
        return HTML
    elsewhere = tmp_path_factory.mktemp("a copy")
    shutil.unpack_archive(HTML / ARCHIVE, elsewhere)
    (unpacked,) = elsewhere.iterdir()
    return unpacked


@pytest.fixture(scope="module")
def site(folder):
    if folder != HTML:
        yield f"{folder.as_uri()}/"
        return
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=HTML)) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield page_layout.launch(playwright)


@pytest.fixture
def page(browser, site):
    """A request to another host is stopped before it leaves, and fails the test."""
    page, faults = page_layout.new_page(browser), []

    def stop(route):
        faults.append(f"asked for {route.request.url}")
        route.abort()

    page.route(lambda url: not url.startswith(site), stop)
    page.on("response", lambda r: r.ok or faults.append(f"{r.status} for {r.url}"))
    page.on("requestfailed", lambda r: "NOT_FOUND" in r.failure and faults.append(f"no {r.url}"))
    page.on("pageerror", lambda error: faults.append(f"script error: {error}"))
    yield page
    page.close()
    assert faults == []


@pytest.mark.parametrize("name", PAGES)
def test_page(page, site, folder, name):
    page.goto(f"{site}{name}.html")
    page_layout.settle(page)
    article = page.locator("article.bd-article")

    assert article.locator(".math:not(:has(mjx-container)), mjx-merror").count() == 0
    text = article.evaluate(OUTSIDE_CODE)
    unrendered = ("\\(", "\\[", "$$", "\\$", "{cite", "**", "<br", "<small", "Run all cells")
    assert [mark for mark in unrendered if mark in text] == []

    for image in article.locator("img").all():
        assert image.evaluate("image => image.decode().then(() => image.naturalWidth)") > 0
        assert len(image.get_attribute("alt").split()) > 3

    for address in set(
        page.eval_on_selector_all("a[href]", "links => links.map(link => link.href)")
    ):
        if address.startswith(site):
            path, _, fragment = unquote(address.removeprefix(site)).partition("#")
            assert (folder / path).is_file(), address
            if fragment:
                assert f'id="{fragment}"' in (folder / path).read_text(encoding="utf-8"), address

    page_layout.unfold(page)
    cut = {}
    for screen, size in SCREENS.items():
        page.set_viewport_size(size)
        page.wait_for_function("document.documentElement.scrollWidth <= innerWidth")
        page_layout.settle(page)
        assert page_layout.tables_cut_without_a_sign(page) == [], screen
        cut |= dict.fromkeys(page_layout.cut_equations(page), screen)
    assert not cut, f"break these equations into shorter lines: {cut}"


@pytest.mark.parametrize("name", PAPERS)
def test_the_paper_and_our_finding_begin_within_two_screens(page, site, name):
    page.goto(f"{site}notebooks/{name}.html")
    page_layout.settle(page)
    depths = page_layout.opening_sections(page)
    assert tuple(depths) == OPENING_SECTIONS
    assert max(depths.values()) < 2


def test_a_wide_table_or_equation_shows_that_it_scrolls_and_the_measures_can_fail(page, site):
    page.goto(f"{site}book/model.html")
    page_layout.settle(page)
    before = page.locator(".scroll-sign").count(), len(page_layout.cut_equations(page))
    for selector in ("article table", "div.math mjx-math"):
        page.locator(selector).first.evaluate("one => one.style.minWidth = '2000px'")
    page.locator("article").first.evaluate("one => one.style.height = '99999px'")
    page_layout.settle(page)
    after = page.locator(".scroll-sign:visible").count(), len(page_layout.cut_equations(page))
    assert after == (before[0] + 2, before[1] + 1)
    assert page_layout.tables_cut_without_a_sign(page) == []
    page.locator(".scroll-sign").evaluate_all("all => all.forEach(one => one.remove())")
    assert page_layout.tables_cut_without_a_sign(page) != []


@pytest.mark.parametrize("screen", SCREENS)
def test_a_figure_can_be_enlarged(page, site, screen):
    page.set_viewport_size(SCREENS[screen])
    page.goto(f"{site}notebooks/primer.html")
    figure, enlarged = page.locator("article img").first, page.locator("dialog.enlarged img")
    figure.click()
    assert enlarged.bounding_box()["width"] > 1.5 * figure.bounding_box()["width"]
    page.keyboard.press("Escape")
    enlarged.wait_for(state="detached")
    page.locator(".enlarges").first.press("Enter")
    page.get_by_role("button", name="Close").click()
    enlarged.wait_for(state="detached")


def test_copy_buttons_give_code_that_runs(page, site):
    def copied_from(name):
        page.goto(f"{site}book/{name}.html")
        page.evaluate("texts = [], addEventListener('copy', e => texts.push(e.target.value))")
        page.locator("button.copybtn").first.wait_for(state="attached")
        for button in page.locator("button.copybtn").all():
            button.click()
        return [text.strip() for text in page.evaluate("texts")]

    # `make installs` runs these blocks.
    blocks = [code for *_, code in page_blocks()]
    assert copied_from("install")[-len(blocks) :] == blocks
    assert compile("\n".join(copied_from("python")), "python.md", "exec").co_names
    commands = "\n".join(copied_from("command-line"))
    assert "\nhubrepro solve" in f"\n{commands}"
    assert "$ " not in commands


def test_a_notebook_can_be_downloaded(page, site, folder):
    page.goto(f"{site}notebooks/primer.html")
    address = page.locator("a.btn-notebook-button[download]:visible").evaluate("one => one.href")
    cells = json.loads((folder / address.removeprefix(site)).read_bytes())["cells"]
    assert len(cells) == len(notebooks.stored()["primer"].cells)
    assert "%pip install" in "".join(cells[1]["source"])


@pytest.mark.parametrize("name", PAPERS)
def test_a_chapter_prints_with_nothing_cut_off(page, site, name):
    page.goto(f"{site}notebooks/{name}.html")
    # A4, less the browser's margins.
    page.set_viewport_size({"width": 718, "height": 1047})
    page.emulate_media(media="print")
    page_layout.settle(page)
    assert page.locator(".bd-sidebar-primary:visible, .scrolls:visible").count() == 0
    assert page_layout.cut_equations(page) == []


def test_the_footer_has_the_version(page, site):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    page.goto(f"{site}book/intro.html")
    assert f"hubrepro {project['version']}" in page.locator(".bd-footer-content").inner_text()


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
    page = page_layout.new_page(browser, java_script_enabled=False)
    page.goto(f"{site}notebooks/htes.html")
    assert page.locator(".cell_output:has(.dial) img").is_visible()


def test_search(page, site):
    page.goto(f"{site}search.html?q=Benders")
    page.locator("#search-results a", has_text="The Mulvey hub").first.wait_for()
    assert page.locator("#search-results li").count() > 1


def test_front_door_leads_to_the_scoreboard(page, site):
    page.goto(f"{site}index.html")
    page.wait_for_url("**/intro.html")
    assert "reproduced" in page.locator("article.bd-article").inner_text()


def test_the_first_screen_holds_the_figure_and_a_row_for_each_paper(page, site):
    page.goto(f"{site}book/intro.html")
    page_layout.settle(page)
    table = page.locator("article table").first
    assert table.locator("tbody tr").count() == len(PAPERS)
    for box in (page.locator("article img").first.bounding_box(), table.bounding_box()):
        assert box["y"] + box["height"] <= SCREENS["desktop"]["height"]


def test_the_menu_opens_on_a_phone(page, site):
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto(f"{site}book/intro.html")
    page.locator(".primary-toggle:visible").click()
    page.locator("nav.bd-links a:visible", has_text="The wind hub").click()
    page.wait_for_url("**/wind-hub.html")
