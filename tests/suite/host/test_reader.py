"""Both yard readers: untidy files read like clean ones, and the rest are refused clearly."""

import re
from itertools import chain, repeat
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

import generate
import judge
import prog
from helpers import SMALL, examples, header, yards
from readings import EXTRA, GRID, HEADER, REFUSED, UNTIDY


def test_a_clean_yard():
    yard = prog.parse_yard(SMALL)
    assert (yard.size, yard.start, yard.warnings) == (5, (2, 2), ())
    assert (list(yard.rows[0]), list(yard.rows[4])) == ([2, 0, 0, 0, 1], [1, 2, 0, 0, 0])


@pytest.mark.parametrize("form", UNTIDY)
def test_an_untidy_yard_reads_like_the_clean_one(form):
    data = UNTIDY[form]
    assert prog.parse_yard(data) == prog.parse_yard(SMALL)
    assert prog.Reader().read(bytes([byte]) for byte in data) == prog.parse_yard(SMALL)
    assert judge.parse(data) == judge.parse(SMALL.encode())


@pytest.mark.parametrize("top", ["12 1,287 1", "12\n1,287\n1", "Yard 2\n12\n1287\n1"])
def test_thousands_and_rows_of_digits_do_not_mislead(top):
    data = f"{top}\n{('9' * 12 + chr(10)) * 11}{'9' * 11}@".encode()
    yard = prog.parse_yard(data)
    assert (yard.size, yard.start, yard.warnings) == (12, (11, 11), ())
    assert len(judge.parse(data).acorns) == 143


def test_a_title_does_not_make_the_count_of_piles_a_row():
    text = generate.generate("mixed", 15)
    bare = re.sub("[a-z]+ ", "", text)
    assert 10 <= header(text)[2] < 100
    assert prog.parse_yard("Yard 2\n" + bare) == prog.parse_yard(text)
    assert judge.parse(b"Yard 2\n" + bare.encode()) == judge.parse(text.encode())


@pytest.mark.parametrize("form", EXTRA)
def test_an_extra_row_is_left_out_with_a_warning(form):
    yard = prog.parse_yard(EXTRA[form])
    assert yard.rows == prog.parse_yard(SMALL).rows
    assert judge.parse(EXTRA[form]) == judge.parse(SMALL.encode())
    assert yard.warnings == ("the grid has more than 5 rows; using the first 5",)


def test_the_grid_wins_over_the_header():
    yard = prog.parse_yard("5\n9\n1\n" + GRID)
    assert yard.rows == prog.parse_yard(SMALL).rows
    assert "9 acorns but the grid has 6" in yard.warnings[0]
    assert "1 piles but the grid has 3" in yard.warnings[1]


@pytest.mark.parametrize("form", REFUSED)
def test_a_refusal_names_the_line_and_the_cause(form):
    data, line, cause = REFUSED[form]
    with pytest.raises(prog.YardError, match=f"^line {line}: {cause}"):
        prog.parse_yard(data)
    with pytest.raises(judge.JudgeError, match=f"^line {line}: expected"):
        judge.parse(data)


@pytest.mark.parametrize("data", [b"", b"\n \n"])
def test_empty_input_is_blamed_on_no_line(data):
    assert judges_reading(data) == solvers_reading(data) == "the input is empty"


@pytest.mark.parametrize("head", [b"", HEADER.encode()])
@pytest.mark.parametrize("filler", [b".", b" ", b"y\n", b"\n"])
def test_endless_input_is_refused(head, filler):
    with pytest.raises(prog.YardError, match="a long text"):
        prog.Reader().read(chain([head], repeat(filler * 2**16)))


def test_an_endless_line_is_refused_before_a_megabyte_of_it_is_read():
    chunks = iter(["\u677e".encode() * 1000] * 333)
    with pytest.raises(prog.YardError, match="line 1: .*a long text"):
        prog.Reader().read(chunks)
    assert next(chunks)


def test_endless_numbers_are_not_all_read_again_for_each_new_line():
    spy = mock.patch.object(prog, "last_numbers", wraps=prog.last_numbers)
    with spy as last_numbers, pytest.raises(prog.YardError, match="a long text"):
        prog.Reader().read(repeat(b"1\n"))
    assert max(len(call.args[0]) for call in last_numbers.mock_calls) == len("1\n1\n1\n")


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_wide_text_keeps_its_other_scripts_and_its_ellipses(encoding):
    data = ("My yard \u0431\u0435\u043b\u043a\u0430\n" + SMALL.replace("...", "…")).encode(encoding)
    assert prog.parse_yard(data) == prog.parse_yard(SMALL)
    assert judge.parse(data) == judge.parse(SMALL.encode())


@given(yards())
def test_the_reader_counts_like_the_judge(text):
    assert prog.parse_yard(text).warnings == ()


LINES = ["", ";;", "A note", "Mr. Nut", "Yard 2", "7", "12", "1,287", "3x3", "4.0", "2 # or 3", "0"]
LINES += ["..", "@", "1" * 13, "\x01", "\xa0", "\u0663", "(1)", "5,6,3", "@x.", "Done."]
SENTENCES = ["The grid follows.", "Mr. Nut's yard", "GOOD LUCK.", "Go on...", "Ask me@example.org"]
LINES += [*SENTENCES, "Drawn 2026-12-21"]


@given(yards(20), st.lists(st.tuples(st.integers(0, 4), st.sampled_from(SENTENCES))))
def test_sentences_above_the_grid_change_nothing(text, sentences):
    lines = ["Drawn 2026-12-21", *text.split("\n")]
    for at, sentence in sorted(sentences, reverse=True):
        lines.insert(at, sentence)
    data = "\n".join(lines).encode()
    assert prog.parse_yard(data) == prog.parse_yard(text)
    assert judge.parse(data) == judge.parse(text.encode())


@st.composite
def damaged_yards(draw):
    """Yards with lines put in and bytes overwritten, in any encoding."""
    lines = draw(yards(5)).split("\n")
    for _ in range(draw(st.integers(0, 3))):
        at = draw(st.integers(0, len(lines)))
        lines[at:at] = [draw(st.sampled_from(LINES))] * draw(st.sampled_from([1, 2, 12]))
    text = draw(st.sampled_from(["\n", "\r\n", "\r"])).join(lines)
    text = text.replace(*draw(st.sampled_from([("", ""), (".", "0"), ("...", "…")])))
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-be"]))
    data = text.encode(encoding, "replace")
    if draw(st.booleans()):
        return data
    at = draw(st.integers(0, len(data)))
    patch = draw(st.binary(max_size=4) | st.text("NESWPD@.19 \n…²٣", max_size=3).map(str.encode))
    return data[:at] + patch + data[at + draw(st.integers(0, 3)) :]


def solvers_reading(data):
    """Return the whole yard as the judge would hold it, or the line of the refusal."""
    try:
        yard = prog.parse_yard(data)
    except prog.YardError as error:
        assert re.fullmatch(r"line \d+: [^NESWPD\n]+|the input is empty", str(error))
        return str(error).partition(":")[0]
    cells = {(x, y): count for y, row in enumerate(yard.rows) for x, count in enumerate(row)}
    assert len(cells) == yard.size**2
    return judge.State(yard.size, {at: count for at, count in cells.items() if count}, yard.start)


def judges_reading(data):
    try:
        return judge.parse(data)
    except judge.JudgeError as error:
        return str(error).partition(":")[0]


@examples(10)
@given(damaged_yards() | st.binary() | st.text().map(str.encode))
def test_both_readers_give_the_same_yard_or_refuse_the_same_line(data):
    assert judges_reading(data) == solvers_reading(data)


@pytest.mark.parametrize(
    "text",
    ["x" * 9000 + "\n" * 1000 + SMALL, "\n" * 9990 + SMALL, " " * 100_000 + "\n" + SMALL],
    ids=["a long title", "many lines", "a long line"],
)
def test_both_readers_have_the_same_patience(text):
    assert judges_reading(text.encode()) == solvers_reading(text.encode())
    assert isinstance(judges_reading(text.encode()), str)


@given(yards(), st.integers(1, 40))
def test_the_size_of_the_chunks_does_not_matter(text, size):
    data = text.replace("\n", "\r\n").encode("utf-16")
    chunks = (data[at : at + size] for at in range(0, len(data), size))
    assert prog.Reader().read(chunks) == prog.parse_yard(text)


@pytest.mark.parametrize("padding", ["", " " * 50_000])
def test_reading_looks_at_each_character_a_fixed_number_of_times(padding, monkeypatch):
    text = generate.generate("sparse", 100)
    data = (text[:-2] + padding + text[-2:]).encode()
    spy = mock.Mock(wraps=prog.FILLER)
    monkeypatch.setattr(prog, "FILLER", spy)
    assert prog.Reader().read(data[at : at + 256] for at in range(0, len(data), 256)).size == 100
    assert sum(len(call.args[1]) for call in spy.sub.mock_calls) <= 2 * len(data)
