"""What the tests share: paths, random yards, and the judge's word on an answer."""

import subprocess
import sys
from pathlib import Path
from random import Random

from hypothesis import strategies as st

import generate
import judge

HERE = Path(__file__).resolve().parent
PROG = HERE.parent / "prog.py"
SOLVER = [sys.executable, str(PROG)]
SMALL = "5\n6\n3\n2...1\n.....\n..@..\n.....\n12...\n"


def sample(name):
    return (HERE / "yards" / f"{name}.dat").read_text()


@st.composite
def yards(draw, largest=12):
    """Data files, from nearly bare to nearly full, of single acorns or of stacks."""
    size, most = draw(st.integers(1, largest)), draw(st.sampled_from([1, 2, 9]))
    share = draw(st.sampled_from([0.3, 0.1, 0.5, 0.03, 0.9]))
    rng = Random(draw(st.integers(0, 2**32)))
    squirrel = rng.randrange(size), rng.randrange(size)
    return generate.yard_text(size, generate.scattered(share, most, size, rng), squirrel)


def operations(text, commands):
    """Return the cost of an answer, after checking that it is a flawless one."""
    start = judge.parse(text.encode())
    end = judge.replay(start, commands)
    assert judge.piles(end) == min(1, len(start.acorns))
    assert not end.holding
    assert end.wasted == 0
    assert end.operations == len(commands.rstrip("\r\n"))
    return end.operations


def run(command, text="", **options):
    return subprocess.run(
        command, input=text, capture_output=True, encoding="utf-8", timeout=60, **options
    )


def start(command, text, **options):
    """Start a program and type a yard at it, leaving its stdin open."""
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    process = subprocess.Popen(command, encoding="utf-8", **{**pipes, **options})
    process.stdin.write(text)
    process.stdin.flush()
    return process
