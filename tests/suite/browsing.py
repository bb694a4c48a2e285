"""A real browser for the tests of the pages, and what those tests do in it.

With REQUIRE_BROWSER set, a missing browser fails those tests instead of skipping them.
"""

import os
import shutil

import pytest

import judge
from player import page as player

HOSTILE = "<img src=x onerror=alert(1)><!--<script>$style&amp;"


@pytest.fixture(scope="module")
def browser():
    lacking = pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        lacking("the browser tests need Playwright")
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        lacking("the browser tests need chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def visit(browser):
    """Open files. The test fails if one has an error, shows a dialog or asks for another."""
    troubles, contexts = [], []

    def visit(path, **options):
        contexts.append(browser.new_context(offline=True, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", troubles.append)
        page.on("dialog", troubles.append)
        page.on("request", lambda r: r.url == path.as_uri() or troubles.append(r.url))
        page.goto(path.as_uri())
        return page

    yield visit
    for context in contexts:
        context.close()
    assert troubles == []


@pytest.fixture
def watch(visit, tmp_path):
    def watch(text, commands, **options):
        start, path = judge.parse(text.encode()), tmp_path / "run.html"
        html = player.build("a run", start.size, start.acorns, start.squirrel, commands)
        path.write_text(html, encoding="utf-8")
        return visit(path, **options)

    return watch


def step(page):
    return int(page.inner_text("#operations"))


def seek(page, to):
    page.locator("#slider").fill(str(to))


def drawing(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
    return page.evaluate("document.getElementById('yard').toDataURL()")


def next_drawing(page, old):
    """Wait for a new drawing. The browser may deliver an event some frames after it was sent."""
    page.wait_for_function("old => document.getElementById('yard').toDataURL() !== old", arg=old)
    return drawing(page)


def assert_agrees_with_the_judge(page, text, commands):
    state = judge.replay(judge.parse(text.encode()), commands)
    shown = [page.inner_text(f"#{name}") for name in ("operations", "piles", "score", "paws")]
    score, paws = judge.show_score(judge.tally(state).score), "acorn" if state.holding else "empty"
    assert shown == [str(len(commands)), str(judge.tally(state).piles), score, paws]


def fill_in(page, yard, answer):
    page.click("#load")
    page.fill("#yard-text", yard)
    page.fill("#answer-text", answer)
    page.click("#replay")
