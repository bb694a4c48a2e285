"""The player takes another yard and answer: typed, pasted or dropped, in a real browser."""

from random import Random

import pytest

from browsing import HOSTILE, assert_agrees_with_the_judge, fill_in, seek, step
from helpers import PAIR, SMALL, sample
from readings import EXTRA, REFUSED, UNTIDY

CLIPBOARD = {"permissions": ["clipboard-read", "clipboard-write"]}
TITLED = "NEW YARD, SEPT 7\n" + SMALL
TRACEBACK = 'Traceback (most recent call last):\n  File "prog.py", line 1\nNameError: x'


def paste(page, text):
    """Paste as a person does, into whatever has the focus."""
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("ControlOrMeta+V")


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
    fill_in(page, text, f"{HOSTILE} go: {commands}\n")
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
    assert page.input_value("#yard-text") == "size 3\nacorns 3\npiles 2\n@2.\n...\n.1."
    page.click("#replay")
    page.keyboard.press("End")
    assert_agrees_with_the_judge(page, PAIR, "EPSD")


@pytest.mark.parametrize(
    "text, fault",
    [
        ("", "Line 1: expected the size"),
        (PAIR.replace("3\n2", "3\n<i>two"), "Line 4: expected the size, the acorns and the piles"),
        ("1001" + PAIR[1:], "Line 4: the size must be from 1 to 1000, not 1001"),
        (PAIR.replace("...", ".<b>"), 'Line 5: unknown character "<" in cell 2'),
        (PAIR.replace("...", ".."), "Line 5: row 2 of 3 has 2 cells"),
        (PAIR[:-4], "Line 5: the yard ends here, and row 3 of 3 is missing"),
        (PAIR.replace("...", "@.."), "Line 5: a second squirrel"),
        (PAIR.replace("@", "."), "Line 6: no squirrel"),
    ],
)
def test_a_faulty_yard_is_named_by_its_line_and_nothing_is_lost(text, fault, watch):
    page = watch(PAIR, "EPSD")
    fill_in(page, text, "N")
    assert page.inner_text("#fault").startswith(fault)
    assert page.input_value("#yard-text") == text and page.inner_text("#total") == "4"


def test_typing_in_the_form_does_not_work_the_player(watch):
    page = watch(PAIR, "NEPSD")
    page.keyboard.press("o")
    page.fill("#answer-text", "")
    page.locator("#answer-text").press_sequentially("x WSD")
    assert page.input_value("#answer-text") == "x WSD" and step(page) == 0


@pytest.mark.parametrize("keys", [[], ["o"]], ids=["on the page", "in the open form"])
@pytest.mark.parametrize("texts", [(SMALL, "NNPSD"), ("NNPSD", SMALL), (TITLED, "go: NNPSD")])
def test_two_pastes_in_either_order_give_the_replay(texts, keys, watch):
    page = watch(PAIR, "", **CLIPBOARD)
    for _ in range(2):  # The second time, the form opens with the run of the first.
        for key in keys:
            page.keyboard.press(key)
        for text in texts:
            paste(page, text)
        assert page.is_hidden("#loader")
        page.keyboard.press("End")
        assert_agrees_with_the_judge(page, SMALL, "NNPSD")


def test_a_paste_into_a_box_can_still_edit_it(watch):
    page = watch(PAIR, "", **CLIPBOARD)
    page.keyboard.press("o")
    for box, typed, pasted in ("#answer-text", "EP", "SD"), ("#yard-text", "3 3 2\n", PAIR[6:]):
        page.fill(box, typed)
        paste(page, pasted)
        assert page.input_value(box) == typed + pasted


@pytest.mark.parametrize(
    "text, fault",
    [
        (TITLED.replace("..@..", "..@."), "Line 7: row 3 of 5 has 4 cells"),
        (SMALL[6:], "Line 1: expected the size"),
    ],
)
def test_a_pasted_grid_is_a_yard_however_faulty(text, fault, watch):
    page = watch(PAIR, "", **CLIPBOARD)
    paste(page, text)
    paste(page, "EPSD")
    assert page.inner_text("#fault").startswith(fault)


def test_the_page_reads_and_refuses_the_yards_that_the_solver_does(watch):
    page = watch(PAIR, "")
    script = """async bytes => {
        const { decode, hasExtraRow, readYard } = await import("paste");
        const text = decode(new Uint8Array(bytes));
        try {
            return [readYard(text), hasExtraRow(text)];
        } catch (error) {
            return error.message;
        }
    }"""
    clean = {"size": 5, "cells": "2000100000000000000012000", "start": [2, 2]}
    for form, data in {**UNTIDY, **EXTRA}.items():
        assert page.evaluate(script, list(data)) == [clean, form in EXTRA], form
    for form, (data, line, _) in REFUSED.items():
        assert page.evaluate(script, list(data)).startswith(f"Line {line}: "), form


def test_an_extra_row_is_left_out_with_a_word(watch):
    page = watch(PAIR, "")
    fill_in(page, SMALL + "42", "NNPSD")
    assert page.inner_text("#title").endswith("(only the first 5 rows count)")


@pytest.mark.parametrize("stray", ["Hello World", "DONE", TRACEBACK])
def test_a_stray_paste_is_left_out_with_a_word_and_cancel_changes_nothing(stray, watch):
    page = watch(PAIR, "EPSD", **CLIPBOARD)
    seek(page, 2)
    paste(page, stray)
    assert page.inner_text("#fault").startswith("Left out, as neither a yard nor an answer")
    assert stray.splitlines()[0] in page.inner_text("#fault")
    page.keyboard.press("Enter")
    assert page.input_value("#answer-text") == "EPSD" and page.is_visible("#loader")
    page.click("#cancel")
    assert (step(page), page.inner_text("#total")) == (2, "4")
    page.click("#load")
    assert (page.input_value("#answer-text"), page.inner_text("#fault")) == ("EPSD", "")


@pytest.mark.parametrize("text", [SMALL, "UPDATED PLAN\n" + SMALL, SMALL + TRACEBACK])
def test_a_yard_without_an_answer_waits_for_one_and_says_so(text, watch):
    page = watch(PAIR, "EPSD", **CLIPBOARD)
    paste(page, text)
    assert page.inner_text("#understood") == "Yard: size 5, 6 acorns. Answer: none yet."
    assert page.input_value("#answer-text") == ""
    assert ("and 2 more lines" in page.inner_text("#fault")) == (TRACEBACK in text)


def test_nonsense_leaves_a_waiting_answer_alone(watch):
    page = watch(PAIR, "", **CLIPBOARD)
    paste(page, "NNPSD")
    understood = "Yard: size 3, 3 acorns, from the run on show. Answer: 5 commands."
    assert page.inner_text("#understood") == understood
    for text in HOSTILE, SMALL:
        assert page.locator("img").count() == 0
        paste(page, text)
    page.keyboard.press("End")
    assert_agrees_with_the_judge(page, SMALL, "NNPSD")


@pytest.mark.parametrize(
    "text, remark",
    [
        ("NNPSD\n" + SMALL, "The answer stood above the yard"),
        (SMALL + "Plan: NNPSD", "Left out, as neither a yard nor an answer: “Plan:”."),
        (SMALL + "NNPSD\nDONE", "Left out, as neither a yard nor an answer: “DONE”."),
    ],
)
def test_a_paste_that_leaves_a_doubt_waits_for_a_click(text, remark, watch):
    page = watch(PAIR, "", **CLIPBOARD)
    paste(page, text)
    assert page.inner_text("#fault").startswith(remark)
    page.click("#replay")
    page.keyboard.press("End")
    assert_agrees_with_the_judge(page, SMALL, "NNPSD")


def test_a_doubtful_answer_runs_only_when_asked_again(watch):
    page = watch(PAIR, "EPSD")
    fill_in(page, PAIR, "Hello World")
    assert page.inner_text("#fault").endswith("only 1 of its 10 characters")
    assert (page.inner_text("#replay"), page.inner_text("#total")) == ("Replay anyway", "4")
    page.keyboard.press("Enter")
    assert page.inner_text("#total") == "4"
    page.click("#replay")
    assert page.inner_text("#total") == "1"


def test_a_cancelled_yard_is_gone(watch):
    page = watch(PAIR, "", **CLIPBOARD)
    paste(page, SMALL)
    page.click("#cancel")
    paste(page, "EPSD")
    page.click("#replay")
    page.keyboard.press("End")
    assert_agrees_with_the_judge(page, PAIR, "EPSD")


def test_a_second_answer_in_the_box_replaces_the_first(watch):
    page = watch(PAIR, "NEPSD", **CLIPBOARD)
    page.keyboard.press("o")
    for answer in "EPSD", "ESSPND":
        page.click("#answer-text")
        paste(page, answer)
        assert page.input_value("#answer-text") == answer


@pytest.mark.parametrize(
    "text",
    [SMALL + "NNPSD", SMALL + "Answer: NNPSD", SMALL + "N, N, P, S, D", TITLED + "\nNNP\nSD\n"],
)
def test_one_paste_may_hold_a_yard_and_its_answer(text, watch):
    page = watch(PAIR, "", **CLIPBOARD)
    paste(page, text)
    page.keyboard.press("End")
    assert_agrees_with_the_judge(page, SMALL, "NNPSD")


def test_an_answer_without_a_command_is_not_replayed_in_silence(watch):
    page = watch(PAIR, "EPSD")
    fill_in(page, SMALL, "nnpsd")
    assert page.inner_text("#fault").startswith("The answer holds no command")
    page.fill("#answer-text", "")
    page.click("#replay")
    assert page.inner_text("#title") == "Your yard: the answer holds no command"


def test_a_word_that_is_mostly_commands_is_asked_about(watch):
    page = watch(PAIR, "EPSD")
    fill_in(page, PAIR, "DONE")
    assert page.inner_text("#fault").endswith("only 3 of its 4 characters")
