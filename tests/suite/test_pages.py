"""The player and the benchmark's report, in a real browser.

With REQUIRE_BROWSER set, a missing browser fails these tests instead of skipping them.
With SCREENSHOTS set to a folder, the pictures that they take are kept there.
"""

import os
import shutil
from random import Random

import pytest

import bench
import generate
import judge
from helpers import PAIR, TOOLS, printing, sample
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
    score, paws = judge.show_score(judge.score(state)), "acorn" if state.holding else "empty"
    assert shown == [str(len(commands)), str(judge.piles(state)), score, paws]


@pytest.mark.parametrize("text", [PAIR, sample("dense-012"), "2\n1\n1\n@1\n..\n", "1\n0\n0\n@\n"])
def test_the_figures_equal_the_judges_at_any_step(text, watch):
    rng = Random(0)
    commands = "".join(rng.choices("NESWPD", k=300))
    page = watch(text, commands)
    for to in [300, *rng.sample(range(300), 15), 0]:
        seek(page, to)
        assert_agrees_with_the_judge(page, text, commands[:to])


def test_a_million_commands_on_the_largest_yard(watch):
    text = generate.generate("stacks", 1000)
    commands = "".join(Random(0).choices(["EEP", "SSD", "WWP", "NND"], k=340_000))
    page = watch(text, commands)
    for to in len(commands), 456_789:
        seek(page, to)
        assert_agrees_with_the_judge(page, text, commands[:to])


@pytest.mark.parametrize(
    "keys, buttons, to",
    [
        ("ArrowRight ArrowRight ArrowLeft", "step step step-back", 1),
        ("Shift+ArrowRight", "trip", 5),
        ("Shift+ArrowRight Shift+ArrowRight Shift+ArrowLeft", "trip trip trip-back", 5),
        ("x x", "waste waste", 6),
        ("x x Shift+X", "waste waste waste-back", 1),
        ("End", "trip trip trip", 12),
    ],
)
def test_keys_and_buttons_go_by_step_trip_and_waste(keys, buttons, to, watch):
    page = watch(PAIR, "NEPSDDSPENDN")
    for key in keys.split():
        page.keyboard.press(key)
    assert step(page) == to
    page.keyboard.press("Home")
    for button in buttons.split():
        page.click(f"#{button}")
    assert step(page) == to


def test_waste_is_marked_and_the_longest_carry_comes_first(watch):
    page = watch(PAIR, "NEPSDDSPENDN")
    assert page.inner_text("#wasted") == "2"
    assert page.locator("#tape .wasted").all_inner_texts() == ["N", "D"]
    page.click("#carries button >> nth=0")
    assert step(page) == 8 and page.inner_text("#carries button >> nth=0").startswith("2 steps")


def test_it_plays_pauses_and_changes_speed(watch):
    page = watch(PAIR, "EW" * 5000)
    page.keyboard.press("Space")
    page.wait_for_function("document.getElementById('operations').textContent > 0")
    page.click("#play")
    paused = step(page)
    page.wait_for_timeout(100)
    assert step(page) == paused
    for _ in range(9):
        page.keyboard.press("]")
    assert page.input_value("#speed") == "50000/s"
    page.keyboard.press("Space")
    page.wait_for_function("document.getElementById('play').textContent === 'Play'")
    assert step(page) == 10_000


def test_zoom_and_pan_change_the_view_and_fit_restores_it(watch):
    page = watch(sample("mixed-050"), "")
    views = [drawing(page)]
    page.hover("#yard")
    page.mouse.wheel(0, -600)
    views.append(next_drawing(page, views[-1]))
    page.mouse.down()
    page.mouse.move(200, 200)
    page.mouse.up()
    views.append(next_drawing(page, views[-1]))
    for key in "j+":
        page.keyboard.press(key)
        views.append(next_drawing(page, views[-1]))
    page.click("#fit")
    assert len(set(views)) == 5 and drawing(page) == views[0]


@pytest.mark.parametrize("name", ["stacks-012", "ring-060", "thrown-200"])
@pytest.mark.parametrize("width, height", [(360, 700), (1200, 800)])
def test_it_fits_the_window_in_light_and_dark(name, width, height, watch, tmp_path):
    commands = (TOOLS / "yards" / f"{name}.plan").read_text().strip()
    page = watch(sample(name), commands, viewport={"width": width, "height": height})
    seek(page, len(commands) * 2 // 3)
    views = [""]
    for scheme in "light", "dark":
        page.emulate_media(color_scheme=scheme)
        views.append(next_drawing(page, views[-1]))
        page.screenshot(
            path=f"{os.environ.get('SCREENSHOTS', tmp_path)}/{name}-{width}-{scheme}.png"
        )
    yard, play = page.locator("#yard").bounding_box(), page.locator("#play").bounding_box()
    assert views[1] != views[2]
    assert page.evaluate("document.documentElement.scrollWidth") == width
    assert min(yard["width"], yard["height"]) >= 320 and play["y"] + play["height"] <= height


@pytest.mark.skipif(os.name != "posix", reason="needs odd file names")
def test_the_judge_writes_a_page_whose_names_stay_text(visit, tmp_path):
    yard, path = tmp_path / HOSTILE, tmp_path / "run.html"
    yard.write_text(PAIR)
    assert judge.main(["--picture", str(path), str(yard), *printing("</script>EPSD")]) == 0
    page = visit(path)
    assert HOSTILE in page.title() and "</script>EPSD" in page.inner_text("h1")
    assert page.inner_text("#total") == "4" and page.locator("img").count() == 0


@pytest.mark.skipif(os.name != "posix", reason="needs odd file names")
def test_the_report_shows_two_piles_side_by_side(visit, folder):
    (folder / f"{HOSTILE}.dat").write_text(PAIR)
    runs = [str(folder / "old.json"), str(folder / "new.json")]
    for path, commands in zip(runs, ["ESSPND", "EPSD"]):
        assert bench.main(["--yards", str(folder), "--json", path, "--", *printing(commands)]) == 0
    assert bench.main(["--compare", *runs, "--report", str(folder / "report.html")]) == 0
    page = visit(folder / "report.html")
    assert page.locator("h2").all_inner_texts() == [f"{HOSTILE}: -33.33%", "pair-3: -33.33%"]
    assert "old.json: gap +20.00%" in page.inner_text("section >> nth=1")
    old, new = page.locator("section >> nth=1").locator("img").all()
    assert old.evaluate("image => image.naturalWidth") == 3
    assert old.get_attribute("src") != new.get_attribute("src")
    assert old.bounding_box()["y"] == new.bounding_box()["y"]
