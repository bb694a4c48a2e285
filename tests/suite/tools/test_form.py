"""The player takes another yard and answer: typed, pasted or dropped, in a real browser."""

from random import Random

import pytest

import judge
from browsing import HOSTILE, assert_agrees_with_the_judge, fill_in, seek, step
from helpers import PAIR, SMALL, sample
from readings import EXTRA, REFUSED, UNTIDY

pytestmark = pytest.mark.slow
CLIPBOARD = {"permissions": ["clipboard-read", "clipboard-write"]}
TITLED = "NEW YARD, SEPT 7\n" + SMALL
TRACEBACK = 'Traceback (most recent call last):\n  File "prog.py", line 1\nNameError: x'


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


def test_the_boxes_open_empty_and_an_empty_yard_is_the_one_on_show(watch):
    page = watch(PAIR, "NEPSD", **CLIPBOARD)
    paste(page, SMALL)
    page.click("#cancel")
    page.keyboard.press("o")
    assert boxes(page) == ("", "") and "on show, size 3" in page.inner_text("#yard-read")
    page.locator("#answer-text").press_sequentially("x EPSD")
    assert step(page) == 0  # Those keys did not work the player.
    assert_agrees_with_the_judge(replayed(page), PAIR, "EPSD")


def test_pastes_go_whole_into_one_box_each_and_wait_for_a_click(watch):
    page = watch(PAIR, "EPSD", **CLIPBOARD)
    for texts in ("NNPSD", "DENSE\n" + SMALL), (TITLED, "go: NNPSD"):
        for text in texts:
            paste(page, text)
        assert sorted(boxes(page)) == sorted(texts) and "@" in boxes(page)[0]
        assert page.is_visible("#loader") and page.inner_text("#remarks") == ""
        assert_agrees_with_the_judge(replayed(page), SMALL, "NNPSD")


def test_each_box_says_what_was_read_and_what_was_not(watch):
    page = watch(PAIR, "EPSD", **CLIPBOARD)
    paste(page, f"{TRACEBACK}\n{SMALL}NNPSD\n{HOSTILE}")
    told = page.inner_text("#yard-read")
    assert told.startswith("Size 5, 6 acorns. Above the grid") and "6 lines, “Traceback" in told
    assert told.endswith(f"Below the grid, and not read: 2 lines, “NNPSD / {HOSTILE}”.")
    assert page.inner_text("#answer-read") == "0 commands; 0 characters skipped."
    paste(page, "error: unknown direction: N")
    assert page.inner_text("#answer-read") == "1 command; 26 characters skipped."
    assert boxes(page)[1] == "error: unknown direction: N" and page.locator("img").count() == 0


def test_a_paste_into_a_box_goes_where_the_cursor_is(watch):
    page = watch(PAIR, "", **CLIPBOARD)
    page.keyboard.press("o")
    for box, typed, pasted in ("#answer-text", "EP", PAIR), ("#yard-text", PAIR, "EPSD"):
        page.fill(box, typed)
        paste(page, pasted)
        assert page.input_value(box) == typed + pasted


def test_nothing_is_replaced_unannounced(watch):
    page = watch(PAIR, "", **CLIPBOARD)
    drop(page, {"a.txt": b"EP", HOSTILE: b"SD"})
    assert page.inner_text("#remarks p") == f"{HOSTILE} has replaced what was in the answer's box."
    paste(page, "NN")
    assert page.locator("#remarks p").count() == 2 and boxes(page) == ("", "NN")


def test_files_go_to_the_box_that_the_user_chose_or_else_by_the_squirrel(watch):
    page = watch(PAIR, "")
    drop(page, {"out.dat": b"NNPSD", "in.txt": SMALL.replace("\n", "\r\n").encode("utf-16")})
    page.wait_for_selector("#yard-read:has-text('Size 5')")
    assert_agrees_with_the_judge(replayed(page), SMALL, "NNPSD")
    page.click("#load")
    drop(page, {"a": b"EPSD"}, "#yard-text")
    page.set_input_files("#answer-file", {"name": "b", "mimeType": "text/plain", "buffer": b"@N"})
    page.wait_for_selector("#answer-read:has-text('1 command')")
    assert boxes(page) == ("EPSD", "@N")


def test_a_file_that_the_browser_cannot_decode_is_named(watch):
    page = watch(PAIR, "")
    drop(page, {"a": UNTIDY["windows-1252 ellipsis"], "b": UNTIDY["utf-16 unmarked"]})
    for index, name in enumerate("ab"):
        told = page.inner_text(f"#remarks p >> nth={index}")
        assert told == f"Cannot read {name}: save it as UTF-8, or paste its text."
    assert boxes(page) == ("", "")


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
