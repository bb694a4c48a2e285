"""The first part of the solver can be read alone."""

import ast
import re

import prog
from helpers import PROG, operations, sample


def test_the_contest_uses_the_second_part_only_at_the_strategys_marked_lines():
    contest, others, _ = re.split(r"# PART [23]: ", PROG.read_text())
    theirs = set(re.findall(r"^(?:def |class |(?=\w+(?::.*)? = ))(\w+)", others, re.MULTILINE))
    names = [node for node in ast.walk(ast.parse(contest)) if isinstance(node, ast.Name)]
    local = {node.id for node in names if isinstance(node.ctx, ast.Store)}
    using = {node.lineno for node in names if node.id in theirs - local}
    lines = enumerate(contest.splitlines(), 1)
    marked = {number for number, line in lines if line.endswith("  # [other yards]")}
    assert using == marked and len(marked) == 6


def test_the_contest_runs_without_those_lines():
    contest, _, host = re.split(r"# PART [23]: ", PROG.read_text())
    names = {}
    exec(re.sub(r".*  # \[other yards\]\n", "", contest) + "# " + host, names)
    text = sample("thrown-025")
    commands = names["solve"](prog.parse_yard(text), iterations=1000, jobs=1)
    assert operations(text, commands) < 0.9 * len(prog.solve(prog.parse_yard(text), time_limit=0))
