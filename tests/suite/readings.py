"""The one table of cases for the three readers of yards: the solver's, judge's and player's."""

from helpers import SMALL

HEADER, GRID = SMALL[:6], SMALL[6:]
UNTIDY = {  # Each reads like SMALL.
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
    "5x5": ("5x5\n6\n3\n" + GRID).encode(),
    "units": ("5 wide\n6 acorns\n3 piles\n" + GRID).encode(),
    "comments": ("5 # size, 1 to 1000\n6 # acorns\n3 (piles)\n" + GRID).encode(),
    "one line": ("5 6 3\n" + GRID).encode(),
    "one line with commas": ("5,6,3\n" + GRID).encode(),
    "title with a colon": ("Test 1: corners\n" + SMALL).encode(),
    "title that could be a size": ("Yard 1\n" + SMALL).encode(),
    "two titles": ("Mr. Nut's yard\nDrawn 2026-12-21\n" + SMALL).encode(),
    "a sentence below the header": (HEADER + "The grid follows.\n" + GRID).encode(),
    "a sentence as wide as the yard": (HEADER + "Go on.\n" + GRID).encode(),
    "a sentence below a date": ("Drawn 2026-12-21\nMr. Nut's yard\n" + SMALL).encode(),
    "an address and a version": ("Drawn 2026-12-21\nme@example.org\nv1.2\n" + SMALL).encode(),
    "semicolons": "".join(";".join(line).ljust(5, ";") + "\n" for line in SMALL.split()).encode(),
    "commas": (HEADER + "".join(",".join(row) + "\n" for row in GRID.split())).encode(),
    "quoted lines": "".join(f'"{line}"\n' for line in SMALL.split()).encode(),
    "empty spreadsheet rows": SMALL.replace("\n", "\n;;;;\n").encode(),
    "twelve lines of notes": (HEADER + "A note\n" * 12 + GRID).encode(),
    "half a last character": SMALL.encode("utf-16-le")[:-1],
    "the organisers' labels": ("size 5\nacorns 6\npiles 3\n" + GRID).encode(),
    "utf-16 big-endian, unmarked": SMALL.encode("utf-16-be"),
    "a sentence below the grid": (SMALL + "The end\n").encode(),
    "decimals": ("5.0\n6.0\n3.0\n" + GRID).encode(),
}
EXTRA = {  # So do these, with a warning.
    "a row too many": (SMALL + "\n..1..\n").encode(),
    "a number below the last row": (SMALL + "42\n").encode(),
}


def refusal(text, line, cause):
    return text.encode(), line, cause


REFUSED = {  # Each reader blames this line. The cause is in the solver's words.
    "no grid": refusal(HEADER + "\n", 3, "the input ends here, before the grid"),
    "no last row": refusal(SMALL[:-6], 7, "the input ends here, before row 5 of 5"),
    "nor a line ending": refusal(SMALL[:-7], 7, "the input ends here, before row 5 of 5"),
    "a short row": refusal(SMALL.replace("..@..", "..@."), 6, "row 3 of 5 has 4 cells"),
    "a long row": refusal(SMALL.replace("12...", "12...."), 8, "row 5 of 5 has 6 cells"),
    "a letter": refusal(
        SMALL.replace("@.", "@N"), 6, r"unknown character 'n' \(u\+004e\) in cell 4"
    ),
    "one in row 1": refusal("3\n3\n2\n@x.\n...\n.1.\n", 4, "unknown .* in cell 2 of row 1"),
    "a spaced one": refusal("3\n3\n2\n@ x . .\n...\n.1.\n", 4, "unknown .* in cell 2 of row 1"),
    "no squirrel": refusal(SMALL.replace("@", "."), 8, "no squirrel"),
    "two squirrels": refusal(SMALL.replace("12...", "12..@"), 8, "a second squirrel"),
    "a program": refusal("\x7fELF\x02\x01\x01\0\0", 1, "binary data"),
    "a control character": refusal("Yard\x01\n" + SMALL, 1, "binary data"),
    "too wide": refusal("1001\n6\n3\n" + GRID, 4, "the size must be from 1 to 1000, not 1001"),
    "no width": refusal("0\n6\n3\n" + GRID, 4, "the size must be"),
    "a word": refusal("5\nSEVEN\n3\n" + GRID, 4, r"expected the size, .* found \[5, 3\]"),
}
