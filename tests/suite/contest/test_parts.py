"""The first part of the solver can be read alone."""

import ast
import re

from helpers import PROG


def test_the_contest_uses_the_second_part_only_at_the_strategys_marked_lines():
    contest, others, _ = re.split(r"# PART [23]: ", PROG.read_text())
    theirs = set(re.findall(r"^(?:def |class |(?=\w+(?::.*)? = ))(\w+)", others, re.MULTILINE))
    names = [node for node in ast.walk(ast.parse(contest)) if isinstance(node, ast.Name)]
    local = {node.id for node in names if isinstance(node.ctx, ast.Store)}
    using = {node.lineno for node in names if node.id in theirs - local}
    lines = enumerate(contest.splitlines(), 1)
    marked = {number for number, line in lines if line.endswith("  # [other yards]")}
    assert using == marked and len(marked) == 6
