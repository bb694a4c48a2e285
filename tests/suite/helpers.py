"""What the tests share: paths, random yards, and the judge's word on an answer."""

import ctypes
import os
import re
import shutil
import subprocess
import sys
import time
from functools import lru_cache
from itertools import product
from pathlib import Path
from random import Random

import pytest
from hypothesis import settings
from hypothesis import strategies as st

import generate
import judge
import prog

TOOLS = Path(__file__).resolve().parents[1]
PROG = TOOLS.parent / "prog.py"
SOLVER = [sys.executable, str(PROG)]
BRIEF = [*SOLVER, "--iterations", "200", "--jobs", "1"]
RIGGED = [sys.executable, str(TOOLS / "suite" / "rigged.py")]
PAIR = "3\n3\n2\n@2.\n...\n.1.\n"
SMALL = "5\n6\n3\n2...1\n.....\n..@..\n.....\n12...\n"
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")


def examples(share, **options):
    """Give a property test a share of the usual examples. EXAMPLES=100 is the thorough setting."""
    return settings(max_examples=max(2, round(share * settings.default.max_examples)), **options)


def mostly_slow(cases, every):
    """Mark all but every so many of some cases as slow."""
    slow = pytest.mark.slow
    return [pytest.param(one, marks=slow if at % every else ()) for at, one in enumerate(cases)]


def with_workers(path):
    """Return a solver's source with workers allowed, even if its author has forbidden them."""
    return re.sub(r"\bMAX_WORKERS ?= ?\d+", "MAX_WORKERS=16", path.read_text())


def sample(name):
    return (TOOLS / "yards" / f"{name}.dat").read_text()


@st.composite
def yards(draw, largest=12):
    """Data files, from nearly bare to nearly full, of single acorns or of stacks."""
    size, most = draw(st.integers(1, largest)), draw(st.sampled_from([1, 2, 9]))
    share = draw(st.sampled_from([0.3, 0.1, 0.5, 0.03, 0.9]))
    rng = Random(draw(st.integers(0, 2**32)))
    squirrel = rng.randrange(size), rng.randrange(size)
    return generate.yard_text(size, generate.scattered(share, most, size, rng), squirrel)


def header(text):
    """Return the size, the acorns and the piles that a yard's labelled header states."""
    return [int(word) for word in text.split()[1:6:2]]


seeds = st.integers(0, 2**32)
untidy_yards = yards(14).filter(lambda text: header(text)[2] > 1)


def first_plan(text):
    """Return a yard's grid, with its limit on the depth, and its greedy plan at any depth."""
    plans = prog.BestPlans(prog.parse_yard(text))
    return plans.grid, prog.greedy_plan(plans.grid, plans.start, prog.Budget())


def plans_with_draft(text):
    """Return the best plans for a yard, whose draft is the greedy plan."""
    plans = prog.BestPlans(prog.parse_yard(text))
    plans.offer_draft(first_plan(text)[1])
    return plans


def final_commands(plans):
    """Return the answer for the best plans so far, wherever the search has stopped."""
    plans.repair_draft()
    return prog.commands_for(plans.grid, plans.final.route)


def moves_on(grid, route, seed=0):
    return prog.Moves(prog.whole_yard_tile(grid, route), prog.Rng(seed))


def legs_of(moves):
    return [pick + side for pick in moves.tour.picks for side in (0, 1)]


def tour_cost(moves):
    """Return the operations of the route and its subtours, before those are patched in."""
    return sum(moves.tour.length(leg) + 1 for leg in legs_of(moves))


def drawn(picture):
    """Return the grid in a picture, and the cell of each letter. A capital lies on one acorn."""
    rows = picture.split()
    counts = [[int(mark) if mark.isdigit() else mark.isupper() for mark in row] for row in rows]
    grid = prog.Grid(list(map(bytes, counts)))
    marks = {mark: grid.cell(x, y) for y, row in enumerate(rows) for x, mark in enumerate(row)}
    return grid, marks


def walked(text, grid, route):
    """Return the judge's count for a route, which must be flawless."""
    return operations(text, prog.commands_for(grid, route))


def solved(text, **options):
    """Return the judge's count for what the solver finds on one core."""
    return operations(text, prog.solve(prog.parse_yard(text), **{"jobs": 1, **options}))


def reaches(count, text, iterations):
    """Does one of a few seeds get down to a count? Any one of them may be unlucky."""
    return any(solved(text, iterations=iterations, seed=seed) <= count for seed in range(4))


def cost_of(grid, route):
    return sum(map(grid.distance, route, route[1:])) + len(route) - 1


def tally_of(grid, cells):
    """Return the judge's piles and depth for acorns on some cells."""
    return judge.tally(judge.State(grid.width, dict.fromkeys(map(grid.xy, cells), 1), (0, 0)))


def depth_of(grid, cells):
    """Return the judge's depth of some cells, which must be one pile."""
    tally = tally_of(grid, cells)
    assert tally.piles == 1
    return tally.depth


def grid_of(points, size):
    return prog.Grid([bytes((x, y) in points for x in range(size)) for y in range(size)])


def squares(size, side, count):
    """Return a yard with solid squares along its diagonal, which touch at their corners."""
    square = list(product(range(side), repeat=2))
    cells = {(side * n + x, side * n + y): 1 for n in range(count) for x, y in square}
    return generate.yard_text(size, cells, (size - 1, 0))


@lru_cache(1)
def blocks():
    """Return a yard of four solid blocks of 625 cells, which touch only at their corners."""
    return squares(100, 25, 4)


def planning_for(cores):
    """Return a pool without workers, which shares its work out as for so many cores."""
    pool = prog.Pool(prog.Rng(0))
    pool.cores = cores
    return pool


def printing(commands):
    """Return a program that prints these commands, whatever its input and arguments."""
    return [sys.executable, "-Sc", f"print({commands!r})"]


def operations(text, commands):
    """Return the cost of an answer, after checking that it is a flawless one."""
    start = judge.parse(text.encode())
    end = judge.replay(start, commands)
    assert judge.tally(end).piles == min(1, len(start.acorns))
    assert not end.holding
    assert end.wasted == 0
    assert end.operations == len(commands.rstrip("\r\n"))
    return end.operations


def find_python(version):
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"), "versions")
    for python in [*pyenv.glob(f"{version}.*/bin/python"), shutil.which(f"python{version}")]:
        if python and run([python, "--version"]).returncode == 0:
            return python
    pytest.skip(f"no Python {version} here")


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def is_running(pid):
    """Is there such a process? One that has ended and was not yet collected does not count."""
    if os.name == "nt":
        kernel = ctypes.WinDLL("kernel32")
        synchronize, timed_out = 0x100000, 0x102
        handle = kernel.OpenProcess(synchronize, False, pid)
        running = bool(handle) and kernel.WaitForSingleObject(handle, 0) == timed_out
        kernel.CloseHandle(handle)
        return running
    status = Path(f"/proc/{pid}/status")
    try:
        os.kill(pid, 0)
        return sys.platform != "linux" or "zombie" not in status.read_text()
    except OSError:
        return False


def run(command, text="", **options):
    result = subprocess.run(
        command, input=text, capture_output=True, encoding="utf-8", timeout=60, **options
    )
    assert "failed its check" not in result.stderr
    return result


def start(command, text, **options):
    """Start a program and type a yard at it, leaving its stdin open."""
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    process = subprocess.Popen(command, encoding="utf-8", **{**pipes, **options})
    process.stdin.write(text)
    process.stdin.flush()
    return process
