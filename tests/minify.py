#!/usr/bin/env python3
"""Write a small copy of the solver, for a judge that limits the source: `minify.py small.py`.

The copy has no comments or annotations, and short names. So it can also do without
`from __future__`, and a judge may put lines of its own in front of it.
"""

from __future__ import annotations

import argparse
import ast
import sys
from pathlib import Path
from typing import Sequence

import python_minifier

import judge
import saving

__all__ = ["main"]

PROG = Path(__file__).resolve().parents[1] / "prog.py"
MAX_BYTES = 65_536  # The manual promises a copy that is no larger.
PUBLIC = "main", "parse_yard", "solve"
HEADING = "# A small copy of prog.py, an entry to It's Nut My Job."


class WithoutFStrings(ast.NodeTransformer):
    """Turns f-strings into calls of `format`. From 3.12 on, the minifier nests their quotes."""

    def visit_JoinedStr(self, node: ast.JoinedStr) -> ast.expr:
        fields: list[ast.expr] = []
        template = ast.Constant(self.template(node, fields))
        return ast.Call(ast.Attribute(template, "format", ast.Load()), fields, [])

    def template(self, node: ast.expr, fields: list[ast.expr]) -> str:
        """Return the format string for a part of an f-string, and collect its fields."""
        if isinstance(node, ast.JoinedStr):
            return "".join(self.template(part, fields) for part in node.values)
        if isinstance(node, ast.FormattedValue):
            fields.append(self.visit(node.value))
            conversion = f"!{chr(node.conversion)}" if node.conversion > 0 else ""
            spec = f":{self.template(node.format_spec, fields)}" if node.format_spec else ""
            return "{" + conversion + spec + "}"
        return str(ast.literal_eval(node)).replace("{", "{{").replace("}", "}}")


def shorten_members(tree: ast.Module) -> None:
    """Give short names to our methods and attributes, which the minifier leaves alone.

    A name of one word stays, since a list or a file may have a method of that name too.
    """
    classes = [node for node in tree.body if isinstance(node, ast.ClassDef)]
    methods = [node for one in classes for node in one.body if isinstance(node, ast.FunctionDef)]
    uses = [node for node in ast.walk(tree) if isinstance(node, ast.Attribute)]
    names = [method.name for method in methods]
    names += [use.attr for use in uses if isinstance(use.ctx, ast.Store)]
    ours = sorted({name for name in names if "_" in name.strip("_")})
    short = {name: f"m{number}" for number, name in enumerate(ours)}
    for method in methods:
        method.name = short.get(method.name, method.name)
    for use in uses:
        use.attr = short.get(use.attr, use.attr)


def free_parameters(tree: ast.Module) -> None:
    """Make parameters positional-only where no call names them, so the minifier may shorten them.

    The functions in `__all__` keep theirs, since other programs call those.
    """
    named = {node.arg for node in ast.walk(tree) if isinstance(node, ast.keyword)}
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef) and node.name not in PUBLIC:
            parameters = node.args
            while parameters.args and parameters.args[0].arg not in named:
                parameters.posonlyargs.append(parameters.args.pop(0))


def portable(source: str) -> str:
    """Return source without f-strings or `from __future__`, and so without types on fields."""
    tree = ast.parse(source.replace("from __future__ import annotations", "", 1))
    for node in ast.walk(tree):
        if isinstance(node, ast.AnnAssign):
            node.annotation = ast.Constant(None)
    shorten_members(tree)
    free_parameters(tree)
    return str(python_minifier.unparse(WithoutFStrings().visit(tree)))


def minified(source: str) -> str:
    small: str = python_minifier.minify(
        portable(source),
        remove_literal_statements=True,
        hoist_literals=False,  # That would slow the hot loops.
        rename_globals=True,
        preserve_globals=["MAX_WORKERS"],
        preserve_shebang=False,
    )
    # In ASCII, the copy is as safe to re-encode as prog.py.
    small = small.encode("ascii", "backslashreplace").decode()
    return f"{HEADING}\n{small}\n"


def is_copy(old: bytes) -> bool:
    return old.startswith(HEADING.encode())


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description="Write a small copy of prog.py.")
    parser.add_argument("copy", type=Path, help="the file to write")
    copy = parser.parse_args(argv).copy
    try:
        saving.check_output(copy, "a small copy", is_copy, [PROG])
        saving.write_whole(copy, minified(PROG.read_text()))
    except OSError as error:
        judge.complain(f"minify: {error}")
        return 1
    size = copy.stat().st_size
    if size > MAX_BYTES:
        judge.complain(f"minify: {copy} is written, but has {size} bytes, over {MAX_BYTES}")
        return 1
    judge.say(f"{copy}: {size} bytes")
    return 0


if __name__ == "__main__":
    sys.exit(main())
