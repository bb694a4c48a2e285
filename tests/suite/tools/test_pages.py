"""The player and the benchmark's report, in a real browser.

With SCREENSHOTS set to a folder, the pictures that they take are kept there.
"""

import os
import re
from random import Random

import pytest

import bench
import generate
import judge
from browsing import (
    HOSTILE,
    assert_agrees_with_the_judge,
    drawing,
    fill_in,
    next_drawing,
    seek,
    step,
)
from helpers import PAIR, TOOLS, printing, sample

pytestmark = pytest.mark.slow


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


@pytest.mark.parametrize(
    "name, width, height",
    [("stacks-012", 360, 700), ("ring-060", 844, 390), ("thrown-200", 1200, 800)],
)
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
    caption = r"old.json: mean 6.0 operations, gap \+20.00%, CPU .*\nIts worst is seed 0, with 6 "
    assert re.search(caption, page.inner_text("section >> nth=1"))
    assert "A gap is" in page.inner_text("body")
    old, new = page.locator("section >> nth=1").locator("img").all()
    assert old.evaluate("image => image.naturalWidth") == 3
    assert old.get_attribute("src") != new.get_attribute("src")
    assert old.bounding_box()["y"] == new.bounding_box()["y"]
    assert page.inner_text("p >> nth=0").startswith("new.json is better: new.json takes 33.33%")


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


def test_a_long_list_of_steps_says_which_of_them_it_shows(watch):
    page = watch(PAIR, "EW" * 31)
    page.keyboard.press("a")
    assert page.inner_text("#cell-listed") == "1 to 12 of 32" and page.is_visible("#cell-more")
    page.keyboard.press("End")
    assert page.inner_text("#cell-listed") == "25 to 32 of 32"
    page.keyboard.press("s")
    assert page.is_hidden("#cell-more")


@pytest.mark.parametrize("button", ["touch", "waste"])
def test_a_button_with_nothing_left_to_do_keeps_the_focus(button, watch):
    page = watch(PAIR, "NNE")
    page.keyboard.press("a")
    page.focus(f"#{button}")
    for _ in range(4):
        page.keyboard.press("Space")
        drawing(page)
    assert page.get_attribute(f"#{button}", "aria-disabled") == "true" and step(page) == 2
    assert page.evaluate("document.activeElement.id") == button


def test_a_halved_score_has_a_label(watch):
    page = watch(PAIR, "EPSD")
    for to, is_halved in (2, True), (4, False):
        seek(page, to)
        assert ("halved" in page.inner_text("#figures")) == is_halved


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


@pytest.mark.parametrize("scheme, width", [("light", 360), ("dark", 1200)])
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
    fill_in(page, PAIR.replace("...", ".."), commands)
    page.screenshot(path=f"{folder}/form-{width}-{scheme}.png")
    form = page.locator("#loader").bounding_box()
    assert form["x"] >= 0 and form["x"] + form["width"] <= width and page.is_visible("p.fault")


def test_space_presses_the_button_in_focus_and_does_nothing_else(watch):
    page = watch(PAIR, "EPSD")
    page.focus("#step")
    page.keyboard.press("Space")
    assert step(page) == 1 and page.inner_text("#play") == "Play"


def test_the_summary_says_where_the_operations_go(watch):
    page = watch(PAIR, "NEPSDDSPENDNWW")
    names = "trips", "handling", "loaded", "empty", "wasted"
    assert [page.inner_text(f"#{name}") for name in names] == ["2", "4", "3", "5", "2"]
    walks = page.locator("#walks button")
    assert walks.all_inner_texts()[:2] == ["3 steps, from operation 11", "1 step, from operation 0"]
    walks.first.click()
    assert step(page) == 11


@pytest.mark.parametrize("name", ["dense-012", "blobs-060"])
def test_the_deepest_chain_is_the_judges_and_can_be_shown(name, watch):
    commands = (TOOLS / "yards" / f"{name}.plan").read_text().strip()
    page = watch(sample(name), commands)
    end = judge.replay(judge.parse(sample(name).encode()), commands)
    assert page.inner_text("#depth") == str(judge.tally(end).depth) and page.is_hidden("#too-deep")
    plain = drawing(page)
    page.check("#show-chain")
    assert drawing(page) != plain


def test_a_pile_that_would_get_no_score_is_pointed_out(watch):
    block = {(x, y): 1 for x in range(32) for y in range(32)}
    page = watch(generate.yard_text(33, block, (32, 32)), "")
    assert page.inner_text("#depth") == "1024" and page.is_visible("#too-deep")


def place_in_the_middle(page):
    page.hover("#play")
    page.hover("#yard")
    return page.inner_text("#cell-place")


def test_zooming_in_goes_to_the_squirrel_who_is_followed_only_on_request(watch):
    page = watch(generate.yard_text(61, {}, (15, 15)), "E" * 30)
    for _ in range(4):
        page.keyboard.press("+")
    assert place_in_the_middle(page) == "x 15, y 15"
    page.uncheck("#follow")
    seek(page, 30)
    assert place_in_the_middle(page) == "x 15, y 15"
    page.check("#follow")
    assert place_in_the_middle(page) == "x 45, y 15"
    seek(page, 1)
    assert place_in_the_middle(page) == "x 16, y 15"


def test_the_pointed_cell_follows_the_view_under_a_pointer_that_rests(watch):
    page = watch(generate.yard_text(61, {}, (15, 15)), "")
    assert place_in_the_middle(page) == "x 30, y 30"
    for _ in range(4):
        page.keyboard.press("+")
    drawing(page)
    assert page.inner_text("#cell-place") == "x 15, y 15"


def test_zooming_in_prefers_the_chosen_cell(watch):
    page = watch(generate.yard_text(61, {}, (15, 15)), "")
    for key in "ddds++++":
        page.keyboard.press(key)
    page.keyboard.press("Escape")
    assert place_in_the_middle(page) == "x 18, y 16"


def test_zooming_in_on_a_chosen_carry_goes_to_the_squirrel(watch):
    page = watch(generate.yard_text(61, {(16, 15): 1}, (15, 15)), "EP" + "E" * 20 + "D")
    page.click("#carries button")
    for _ in range(6):
        page.keyboard.press("+")
    assert place_in_the_middle(page) == "x 16, y 15"


@pytest.mark.parametrize("zoomed", ["", "+"])
def test_a_click_that_slips_chooses_its_cell_and_does_not_aim_the_view(zoomed, watch):
    page = watch(generate.yard_text(61, {}, (15, 15)), "")
    page.keyboard.type(zoomed)
    box = page.locator("#yard").bounding_box()
    x, y = box["x"] + box["width"] / 2 + 100, box["y"] + box["height"] / 2 + 100
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 1, y)
    page.mouse.up()
    chosen = page.inner_text("#cell-place")
    page.keyboard.type("+" * 6)
    page.keyboard.press("Escape")
    assert place_in_the_middle(page) == chosen != "x 15, y 15"


def test_a_clicked_cell_stays_while_the_pointer_crosses_others(watch):
    page = watch(PAIR, "EPSD")
    page.click("#yard")
    box = page.locator("#yard").bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 20)
    assert page.inner_text("#cell-place") == "x 1, y 1"


@pytest.mark.parametrize("width", [360, 412, 760])
def test_the_buttons_stay_where_they_are_during_play(width, watch):
    commands = (TOOLS / "yards" / "thrown-200.plan").read_text().strip()
    page = watch(sample("thrown-200"), commands, viewport={"width": width, "height": 800})
    places = []
    for to in 0, 9, 12_345, len(commands) - 1, len(commands):
        seek(page, to)
        places.append(page.locator("#play").bounding_box())
    assert places == places[:1] * 5


def test_opening_the_form_pauses_the_play(watch):
    page = watch(PAIR, "EW" * 5000)
    page.keyboard.press("Space")
    page.keyboard.press("o")
    assert page.inner_text("#play") == "Play"


def test_the_drawing_of_a_large_yard_fits_the_window(visit, tmp_path):
    start = judge.parse(sample("thrown-200").encode())
    path = tmp_path / "run.svg"
    judge.illustrator(path, [])("", start, "")
    page = visit(path, viewport={"width": 900, "height": 600})
    box = page.evaluate("document.querySelector('rect').getBoundingClientRect().toJSON()")
    assert 850 < box["right"] <= 900.5 and box["bottom"] <= 600


def spy_on_the_pen(page, method):
    """Draw again, and return the arguments of each call of one of the canvas's methods."""
    script = """async method => {
        const calls = [];
        const pens = CanvasRenderingContext2D.prototype;
        const real = pens[method];
        pens[method] = function (...given) { calls.push(given); real.apply(this, given); };
        document.getElementById("show-chain").dispatchEvent(new Event("change"));
        await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
        pens[method] = real;
        return calls;
    }"""
    drawing(page)
    return page.evaluate(script, method)


def test_the_chain_on_show_is_the_final_piles_from_the_start(watch):
    page = watch(PAIR, "EPSD")
    plain = len(spy_on_the_pen(page, "lineTo"))
    page.check("#show-chain")
    assert len(spy_on_the_pen(page, "lineTo")) - plain == 3  # At step 0, no pile has two cells.


def test_a_rank_stands_clear_of_its_arrow(watch):
    page = watch(generate.yard_text(101, {(49, 50): 1}, (49, 49)), "SPEED")
    [(_, _, y)] = [call for call in spy_on_the_pen(page, "fillText") if call[0] == "#1"]
    shaft = page.locator("#yard").bounding_box()["height"] / 2
    assert abs(y - shaft) > 14  # That is half the text's height, its halo, and the arrow's head.


def test_zooming_in_keeps_to_where_the_user_has_panned_until_follow_is_asked_for(watch):
    page = watch(generate.yard_text(61, {}, (15, 15)), "")
    for key in "++++lllkk":
        page.keyboard.press(key)
    panned = place_in_the_middle(page)
    page.hover("#play")
    page.keyboard.press("+")
    assert place_in_the_middle(page) == panned != "x 15, y 15"
    page.uncheck("#follow")
    page.check("#follow")
    assert place_in_the_middle(page) == "x 15, y 15"


@pytest.mark.parametrize("width", [360, 1200])
def test_a_chosen_carry_comes_into_view(width, watch):
    text = generate.yard_text(61, {(20, 30): 1}, (19, 30))
    page = watch(text, "EP" + "E" * 20 + "D", viewport={"width": width, "height": 700})
    page.uncheck("#follow")
    for key in "+" * 7 + "i" * 20:
        page.keyboard.press(key)
    page.click("#carries button")
    yard = page.locator("#yard").bounding_box()
    assert yard["y"] > -1 and place_in_the_middle(page) == "x 30, y 30"
    page.mouse.move(yard["x"] + 2, yard["y"] + yard["height"] / 2)
    assert int(page.inner_text("#cell-place").split()[1].rstrip(",")) <= 20


@pytest.mark.parametrize("width, height", [(320, 640), (390, 844), (740, 360), (1000, 700)])
def test_the_longest_figures_fit_a_phone(width, height, watch):
    rows = ["@" + "9" * 399] + ["9" * 400] * 399
    viewport = {"width": width, "height": height}
    page = watch("400\n0\n1\n" + "\n".join(rows), "EW" * 500_000 + "EP", viewport=viewport)
    page.keyboard.press("End")
    script = "all => all.filter(one => one.scrollWidth > one.clientWidth).map(one => one.innerText)"
    assert page.locator("header, #figures div").evaluate_all(script) == []
