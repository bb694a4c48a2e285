"""The player takes another yard and answer: typed, pasted or dropped, in a real browser."""

from random import Random

import pytest

import judge
from browsing import HOSTILE, assert_agrees_with_the_judge, drawing, fill_in, seek, step
from helpers import PAIR, SMALL, sample
from readings import EXTRA, REFUSED, UNTIDY

pytestmark = pytest.mark.slow
CLIPBOARD = {"permissions": ["clipboard-read", "clipboard-write"]}
PROMPT = "me@laptop:~$ python3 prog.py\nEPSD"


def paste(page, text):
    """Paste as a person does, into whatever has the focus."""
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("ControlOrMeta+V")


def drop(page, files, target="body"):
    script = """(target, files) => {
        const dataTransfer = new DataTransfer();
        for (const [name, bytes] of files) {
            dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
        }
        target.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
    }"""
    page.locator(target).evaluate(script, [[name, list(data)] for name, data in files.items()])


def boxes(page):
    return page.input_value("#yard-text"), page.input_value("#answer-text")


def replayed(page):
    page.click("#replay")
    page.keyboard.press("End")
    return page


def test_a_typed_run_gets_the_judges_figures(watch):
    page = watch(PAIR, "EPSD")
    text = sample("dense-012")
    commands = "".join(Random(1).choices("NESWPD", k=200))
    fill_in(page, text, f"{HOSTILE} go: {commands}\n")
    assert page.inner_text("#total") == "200"
    for to in 200, 77, 0:
        seek(page, to)
        assert_agrees_with_the_judge(page, text, commands[:to])


def test_an_empty_yard_is_the_one_on_show(watch):
    page = watch(PAIR, "NEPSD", **CLIPBOARD)
    page.keyboard.press("o")
    assert boxes(page) == ("", "") and "on show, size 3" in page.inner_text("#yard-read")
    page.locator("#answer-text").press_sequentially("x EPSD")
    assert step(page) == 0  # Those keys did not work the player.
    assert_agrees_with_the_judge(replayed(page), PAIR, "EPSD")


@pytest.mark.parametrize("way", ["paste", "drop"])
def test_a_paste_or_drop_outside_the_boxes_only_opens_the_form_and_says_so(way, watch):
    page = watch(PAIR, "EPSD", **CLIPBOARD)
    fill_in(page, SMALL, "N")
    paste(page, PROMPT) if way == "paste" else drop(page, {"out.txt": PROMPT.encode()})
    assert page.is_visible("#loader") and boxes(page) == (SMALL, "N")
    assert page.inner_text("#complaint").startswith("Nothing was taken.")
    page.fill("#answer-text", "EP")
    assert page.inner_text("#complaint") == ""


def test_the_boxes_keep_their_text_after_escape_and_after_replay(watch):
    page = watch(PAIR, "")
    fill_in(page, SMALL, "NNPSD")
    for _ in range(2):
        page.click("#load")
        assert boxes(page) == (SMALL, "NNPSD")
        page.keyboard.press("Escape")


def test_two_empty_boxes_replace_nothing(watch):
    page = watch(PAIR, "EPSD")
    fill_in(page, "", " ")
    assert page.inner_text("#complaint") == "Both boxes are empty."
    assert page.inner_text("#total") == "4"


def test_each_box_says_what_was_read_and_what_was_not(watch):
    page = watch(PAIR, "EPSD")
    page.click("#load")
    for text, remark in [
        (SMALL, ""),
        (f"{SMALL}NNPSD\n{HOSTILE}", " Not read: 2 lines below the grid."),
        (
            SMALL.replace("6", "7"),
            " Warning: the header says 7 acorns and 3 piles; using the grid.",
        ),
        (SMALL.replace("3", "1"), " Warning: the header says 6 acorns and 1 pile; using the grid."),
    ]:
        page.fill("#yard-text", text)
        assert page.inner_text("#yard-read") == f"Size 5, 6 acorns, 3 piles.{remark}"
    page.fill("#answer-text", "error: unknown direction: N")
    assert page.inner_text("#answer-read") == "1 command; 26 characters skipped."


def test_a_clipboard_with_text_and_a_picture_pastes_its_text(watch):
    page = watch(PAIR, "", **CLIPBOARD)
    page.evaluate("""async () => {
        const picture = await new Promise((done) => document.getElementById("yard").toBlob(done));
        const text = new Blob(["EPSD"], {type: "text/plain"});
        const item = new ClipboardItem({"text/plain": text, "image/png": picture});
        await navigator.clipboard.write([item]);
    }""")
    page.click("#load")
    page.press("#answer-text", "ControlOrMeta+V")
    assert boxes(page) == ("", "EPSD") and page.inner_text("#complaint") == ""


def test_a_paste_into_a_box_goes_where_the_cursor_is(watch):
    page = watch(PAIR, "", **CLIPBOARD)
    page.keyboard.press("o")
    for box, typed, pasted in ("#answer-text", "EP", PAIR), ("#yard-text", PAIR, "EPSD"):
        page.fill(box, typed)
        paste(page, pasted)
        assert page.input_value(box) == typed + pasted


@pytest.mark.parametrize("box", ["yard", "answer"])
def test_text_that_is_dragged_onto_a_box_goes_into_it(box, watch):
    page = watch(PAIR, "")
    page.click("#load")
    script = """(title, text) => {
        title.draggable = true;
        title.ondragstart = (event) => event.dataTransfer.setData("text/plain", text);
    }"""
    page.locator("#loader-title").evaluate(script, SMALL)
    page.drag_and_drop("#loader-title", f"#{box}-text")
    assert page.input_value(f"#{box}-text") == SMALL and page.inner_text("#complaint") == ""
    assert page.inner_text(f"#{box}-read").startswith(("Size 5", f"0 commands; {len(SMALL)}"))


def test_typing_an_answer_does_not_read_the_yard_again(watch):
    page = watch(PAIR, "")
    page.click("#load")
    page.fill("#yard-text", SMALL)
    trap = """box => {
        Object.defineProperty(box, "value", { get() { throw new Error("The yard is read."); } });
    }"""
    page.locator("#yard-text").evaluate(trap)
    page.locator("#answer-text").press_sequentially("EPSD")
    assert page.inner_text("#answer-read").startswith("4 commands")


def test_two_files_on_one_box_are_refused_until_one_comes_alone(watch):
    page = watch(PAIR, "")
    page.click("#load")
    page.fill("#answer-text", "N")
    drop(page, {"a.txt": b"EP", "b.txt": b"SD"}, "#answer-text")
    assert "one file at a time" in page.inner_text("#complaint") and boxes(page) == ("", "N")
    drop(page, {"a.txt": b"EP"}, "#answer-text")
    page.wait_for_selector("#answer-name:has-text('a.txt')")
    assert page.inner_text("#complaint") == "" and boxes(page) == ("", "EP")


def test_a_file_goes_to_its_box_which_shows_its_name_until_the_text_is_edited(watch):
    page = watch(PAIR, "")
    page.click("#load")
    drop(page, {HOSTILE: SMALL.replace("\n", "\r\n").encode("utf-16")}, "#yard-text")
    with page.expect_file_chooser() as chooser:
        page.click("#answer-choose")
    chooser.value.set_files({"name": "out.txt", "mimeType": "text/plain", "buffer": b"@NNPSD"})
    page.wait_for_selector("#answer-name:has-text('out.txt')")
    assert page.inner_text("#yard-name") == HOSTILE
    assert_agrees_with_the_judge(replayed(page), SMALL, "NNPSD")
    page.click("#load")
    page.fill("#answer-text", "N")
    assert page.inner_text("#answer-name") == ""


@pytest.mark.parametrize("box", ["yard", "answer"])
def test_every_text_that_a_file_replaces_can_be_got_back(box, watch):
    page = watch(PAIR, "")
    page.click("#load")
    button = page.get_by_role("button", name="Restore old text")
    page.fill(f"#{box}-text", "typed")
    assert button.is_hidden()
    for name in "a.txt", "b.txt":
        drop(page, {name: name.upper().encode()}, f"#{box}-text")
        page.wait_for_selector(f"#{box}-name:has-text('{name}')")
    for text, name in ("A.TXT", "a.txt"), ("typed", ""), ("B.TXT", "b.txt"):
        button.click()
        assert (page.input_value(f"#{box}-text"), page.inner_text(f"#{box}-name")) == (text, name)


def test_after_back_the_controls_agree_with_the_picture(watch):
    page = watch(PAIR, "EPSD")
    seek(page, 3)
    page.check("#show-chain")
    page.goto("about:blank")
    page.go_back()
    shown = drawing(page)
    assert int(page.input_value("#slider")) == step(page)
    seek(page, step(page))  # This draws the page anew, by its controls.
    assert drawing(page) == shown


@pytest.mark.parametrize("width, height", [(568, 320), (740, 360), (915, 412), (360, 640)])
def test_on_a_phone_the_messages_and_the_buttons_are_in_view(width, height, watch):
    page = watch(PAIR, "", viewport={"width": width, "height": height})
    page.keyboard.press("o")
    page.fill("#yard-text", SMALL.replace("6", "7"))
    drop(page, {"a.txt": SMALL.replace("6", "7").encode()}, "#yard-text")
    page.wait_for_selector("#yard-earlier")
    drop(page, {"a.txt": b"EP"})
    form = page.locator("#loader").bounding_box()
    for name in "yard-read", "answer-read", "complaint", "replay":
        box = page.locator(f"#{name}").bounding_box()
        assert box["y"] >= 0 and box["y"] + box["height"] <= form["y"] + form["height"] <= height


def test_a_faulty_yard_is_named_by_its_line_and_nothing_is_lost(watch):
    page = watch(PAIR, "EPSD")
    text = PAIR.replace("...", ".<b>")
    fill_in(page, text, "N")
    assert page.inner_text("#yard-read") == 'Line 5: unknown character "<" in cell 2'
    assert boxes(page) == (text, "N") and page.inner_text("#total") == "4"


def test_the_page_reads_and_refuses_the_texts_that_the_judge_does(watch):
    def reading(data):
        return page.evaluate(script, "\n".join(judge.lines_of(data)))

    page = watch(PAIR, "")
    script = """async text => {
        try {
            const { size, cells, start } = (await import("yardfile")).readYard(text);
            return [size, cells, start];
        } catch (error) {
            return error.message;
        }
    }"""
    clean = [5, "2000100000000000000012000", [2, 2]]
    assert page.evaluate(script, "\ufeff" + SMALL.replace("...", "…").replace("\n", "\r")) == clean
    for form, data in {**UNTIDY, **EXTRA}.items():
        assert reading(data) == clean, form
    for form, (data, line, _) in REFUSED.items():
        assert reading(data).startswith(f"Line {line}: "), form


def test_after_the_form_space_plays(watch):
    page = watch(PAIR, "")
    fill_in(page, "", "EW" * 500)
    page.keyboard.press("Space")
    assert page.is_hidden("#loader") and page.inner_text("#play") == "Pause"
