"""The yard reader: untidy files read like clean ones, and the rest are refused clearly."""

import re
from itertools import chain, repeat

import pytest
from hypothesis import given
from hypothesis import strategies as st

import prog
from helpers import SMALL, yards

HEADER, GRID = SMALL[:6], SMALL[6:]
UNTIDY = {
    "crlf": SMALL.replace("\n", "\r\n").encode(),
    "cr": SMALL.replace("\n", "\r").encode(),
    "byte-order mark": SMALL.encode("utf-8-sig"),
    "utf-16": SMALL.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 big-endian": ("\ufeff" + SMALL).encode("utf-16-be"),
    "utf-16 unmarked": SMALL.encode("utf-16-le"),
    "no final newline": SMALL.rstrip().encode(),
    "blank lines": ("\n" + SMALL.replace("\n", "\n\n")).encode(),
    "stray spaces": SMALL.replace("\n", " \t\n  ").encode(),
    "spaced cells": (HEADER + " ".join(GRID)).encode(),
    "zeros": SMALL.replace(".", "0").encode(),
    "ellipsis": SMALL.replace("...", "…").encode(),
    "windows-1252 ellipsis": SMALL.replace("...", "…").encode("cp1252"),
    "title": ("My yard\n" + SMALL).encode(),
    "numbered title": ("Yard 7\n" + SMALL).encode(),
    "labels": ("Size: 5\nAcorns = 6\nPiles 3\n" + GRID).encode(),
    "title and labels": ("Test yard\nSize: 5\nAcorns: 6\nPiles: 3\n" + GRID).encode(),
}


def test_a_clean_yard():
    yard = prog.parse_yard(SMALL)
    assert (yard.size, yard.start, yard.warnings) == (5, (2, 2), ())
    assert (list(yard.rows[0]), list(yard.rows[4])) == ([2, 0, 0, 0, 1], [1, 2, 0, 0, 0])


@pytest.mark.parametrize("form", UNTIDY)
def test_an_untidy_yard_reads_like_the_clean_one(form):
    data = UNTIDY[form]
    assert prog.parse_yard(data) == prog.parse_yard(SMALL)
    assert prog.read_yard(bytes([byte]) for byte in data) == prog.parse_yard(SMALL)


def test_the_grid_wins_over_the_header():
    yard = prog.parse_yard("5\n9\n1\n" + GRID)
    assert yard.rows == prog.parse_yard(SMALL).rows
    assert "9 acorns but the grid has 6" in yard.warnings[0]
    assert "1 piles but the grid has 3" in yard.warnings[1]


@pytest.mark.parametrize(
    "data, message",
    [
        ("", "line 1: the input ends before the yard's size"),
        (SMALL[:-6], "line 8: the input ends before row 5 of 5"),
        (SMALL.replace("..@..", "..@."), "line 6: row 3 of 5 has 4 cells"),
        (SMALL.replace("12...", "12...."), "line 8: row 5 of 5 has 6 cells"),
        (SMALL.replace("..@..", "..@N."), r"line 6: unknown character 'n' \(u\+004e\) in cell 4"),
        (SMALL.replace("@", "."), "line 8: .* no squirrel"),
        (SMALL.replace("12...", "12..@"), "line 8: a second squirrel"),
        (b"\x7fELF\x02\x01\x01\0\0", "line 1: binary data"),
        ("1001\n", "line 1: the size must be from 1 to 1000, not 1001"),
        ("0\n", "line 1: the size must be"),
        ("5\nSEVEN\n", "line 2: expected the number of acorns, found 'seven'"),
    ],
)
def test_a_refusal_names_the_line_and_the_cause(data, message):
    with pytest.raises(prog.YardError, match=message):
        prog.parse_yard(data)


@pytest.mark.parametrize("head", [b"", HEADER.encode()])
@pytest.mark.parametrize("filler", [b".", b" ", b"\n"])
def test_endless_input_is_refused(head, filler):
    with pytest.raises(prog.YardError, match="longer than|only blank lines"):
        prog.read_yard(chain([head], repeat(filler * 1000)))


@given(yards())
def test_the_reader_counts_like_the_judge(text):
    assert prog.parse_yard(text).warnings == ()


@st.composite
def damaged_yards(draw):
    data = draw(yards(5)).encode()
    at = draw(st.integers(0, len(data)))
    patch = draw(st.binary(max_size=4) | st.text("NESWPD@.19 \n…²٣", max_size=3).map(str.encode))
    return data[:at] + patch + data[at + draw(st.integers(0, 3)) :]


@given(st.binary() | st.text() | damaged_yards())
def test_any_input_is_parsed_or_refused_cleanly(data):
    try:
        yard = prog.parse_yard(data)
    except prog.YardError as error:
        assert re.fullmatch(r"line \d+: [^NESWPD\n]+", str(error))
    else:
        assert {len(row) for row in yard.rows} == {yard.size}
        assert yard.rows[yard.start[1]][yard.start[0]] == 0
