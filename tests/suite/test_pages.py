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
from helpers import PAIR, SMALL, TOOLS, printing, sample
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


def paste(page, yard, answer):
    page.click("#load")
    page.fill("#yard-text", yard)
    page.fill("#answer-text", answer)
    page.click("#replay")


def drop(page, files):
    script = """files => {
        const dataTransfer = new DataTransfer();
        for (const [name, bytes] of files) {
            dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
        }
        document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
    }"""
    page.evaluate(script, [[name, list(data)] for name, data in files.items()])


def test_a_pasted_run_gets_the_judges_figures(watch):
    page = watch(PAIR, "EPSD")
    text = sample("dense-012")
    commands = "".join(Random(1).choices("NESWPD", k=200))
    paste(page, text, f"{HOSTILE} go: {commands}\n")
    assert page.inner_text("#total") == "200" and page.locator("img").count() == 0
    for to in 200, 77, 0:
        seek(page, to)
        assert_agrees_with_the_judge(page, text, commands[:to])


@pytest.mark.parametrize(
    "ending, encoding", [("\n", "utf-8-sig"), ("\r\n", "utf-16"), ("\r", "ascii")]
)
def test_dropped_files_are_told_apart_and_replayed(ending, encoding, watch):
    page = watch(PAIR, "")
    drop(page, {"out.txt": b"NNPSD", "in.txt": SMALL.replace("\n", ending).encode(encoding)})
    page.wait_for_function("document.getElementById('total').textContent === '5'")
    page.keyboard.press("End")
    assert_agrees_with_the_judge(page, SMALL, "NNPSD")


def test_an_answer_pasted_anywhere_runs_on_the_pages_own_yard(watch):
    page = watch(PAIR, "")
    page.evaluate("""() => {
        const clipboardData = new DataTransfer();
        clipboardData.setData("text", "EPSD");
        document.body.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
    }""")
    assert page.input_value("#yard-text") == PAIR.strip()
    page.click("#replay")
    page.keyboard.press("End")
    assert_agrees_with_the_judge(page, PAIR, "EPSD")


@pytest.mark.parametrize(
    "text, fault",
    [
        ("", "Line 1: expected the size"),
        (PAIR.replace("3\n2", "3\n" + HOSTILE), "Line 3: expected the number of piles"),
        ("1001" + PAIR[1:], "Line 1: the size must be from 1 to 1000"),
        (PAIR.replace("...", ".<b>"), 'Line 5: unknown character "<" in cell 2'),
        (PAIR.replace("...", ".."), "Line 5: row 2 of 3 has 2 cells"),
        (PAIR[:-4], "Line 6: row 3 of 3 is missing"),
        (PAIR.replace("...", "@.."), "Line 5: a second squirrel"),
        (PAIR.replace("@", "."), "Line 6: no squirrel"),
        (PAIR + "...", "Line 7: more than the 3 rows"),
    ],
)
def test_a_faulty_yard_is_named_by_its_line_and_nothing_is_lost(text, fault, watch):
    page = watch(PAIR, "EPSD")
    paste(page, text, "N")
    assert page.inner_text("#fault").startswith(fault)
    assert page.input_value("#yard-text") == text and page.inner_text("#total") == "4"


def test_typing_in_the_form_does_not_work_the_player(watch):
    page = watch(PAIR, "NEPSD")
    page.keyboard.press("o")
    page.locator("#answer-text").press_sequentially("x WSD")
    assert page.input_value("#answer-text") == "x WSD" and step(page) == 0


def cell_facts(page):
    return [page.inner_text(f"#cell-{name}") for name in ("place", "first", "now", "count")]


def test_pointing_shows_a_cell_and_a_click_keeps_it(watch):
    page = watch(PAIR, "EPSDD")
    seek(page, 4)
    page.hover("#yard")
    assert cell_facts(page) == ["x 1, y 1", "0", "1", "3"]
    page.hover("#play")
    assert page.is_hidden("#cell-facts")
    page.click("#yard")
    steps = page.locator("#cell-steps button")
    assert steps.all_inner_texts() == ["3 arrives", "4 drops", "5 no effect"]
    steps.first.click()
    assert step(page) == 3 and cell_facts(page) == ["x 1, y 1", "0", "0", "3"]
    page.click("#touch")
    assert step(page) == 4


def test_the_keyboard_reaches_a_cell_and_its_steps(watch):
    page = watch(PAIR, "EPSD" + "NS" * 20)
    for key in "w", "d", "t", "t":
        page.keyboard.press(key)
    assert step(page) == 2 and cell_facts(page) == ["x 1, y 0", "2", "1", "22"]
    for key in "End", "Shift+T":
        page.keyboard.press(key)
    assert step(page) == 43 and page.inner_text("#cell-steps button >> nth=-1") == "43 arrives"
    page.keyboard.press("Escape")
    assert page.is_hidden("#cell-facts")


@pytest.mark.parametrize(
    "modifiers, speed",
    [
        ({"modifierAltGraph": True}, "30/s"),
        ({"ctrlKey": True, "altKey": True}, "30/s"),
        ({"altKey": True}, "30/s"),
        ({"ctrlKey": True}, "8/s"),
        ({"metaKey": True}, "8/s"),
    ],
)
def test_a_symbol_typed_with_altgr_works_and_a_shortcut_does_not(modifiers, speed, watch):
    page = watch(PAIR, "EPSD")
    script = "init => document.dispatchEvent(new KeyboardEvent('keydown', init))"
    page.evaluate(script, {"key": "]", **modifiers})
    assert page.input_value("#speed") == speed


@pytest.mark.parametrize("scheme", ["light", "dark"])
@pytest.mark.parametrize("width", [360, 1200])
def test_the_cell_panel_and_the_form_fit_the_window(scheme, width, watch, tmp_path):
    commands = (TOOLS / "yards" / "stacks-012.plan").read_text().strip()
    viewport = {"width": width, "height": 800}
    page = watch(sample("stacks-012"), commands, viewport=viewport, color_scheme=scheme)
    folder = os.environ.get("SCREENSHOTS", tmp_path)
    seek(page, 40)
    for key in "ws":
        page.keyboard.press(key)
    drawing(page)
    page.screenshot(path=f"{folder}/cell-{width}-{scheme}.png")
    assert page.evaluate("document.documentElement.scrollWidth") == width
    paste(page, PAIR.replace("...", ".."), commands)
    page.screenshot(path=f"{folder}/form-{width}-{scheme}.png")
    form = page.locator("#loader").bounding_box()
    assert form["x"] >= 0 and form["x"] + form["width"] <= width and page.is_visible("#fault")
