"""A reader that leaves early, as `head` does, costs the tools no file and gets no traceback."""

import os
import subprocess
import sys

import pytest

from benchmark import results
from helpers import TOOLS, printing

BENCH = ["bench.py", "--yards", "."]


@pytest.fixture(params=["stdout", "stdout and stderr"])
def unread(request, folder):
    """Run a tool into a closed pipe. It must succeed, and say nothing."""

    def unread(tool, *arguments):
        reader, pipe = os.pipe()
        os.close(reader)
        errors = subprocess.PIPE if request.param == "stdout" else pipe
        command = [sys.executable, TOOLS / tool, *arguments]
        result = subprocess.run(command, stdout=pipe, stderr=errors, cwd=folder, timeout=60)
        os.close(pipe)
        assert (result.returncode, result.stderr or b"") == (0, b"")

    return unread


@pytest.mark.parametrize("size", ["3", "270"])
def test_the_generator_ends_quietly(size, unread):
    unread("generate.py", "corners", size)


def test_the_judge_still_draws_its_picture(unread, folder):
    unread("judge.py", "--picture", "run.svg", "pair-3.dat", *printing("EPSD"))
    assert "4 operations" in (folder / "run.svg").read_text("utf-8")


def test_the_benchmark_still_saves_its_run_its_plans_and_its_report(unread, folder):
    unread(*BENCH, "--seeds", "2", "--save", "--json", "run.json", "--", *printing("EPSD"))
    assert len(results.load(folder / "run.json").results) == 2
    assert (folder / "pair-3.plan").read_text() == "EPSD\n"
    unread("bench.py", "--compare", "run.json", "run.json", "--report", "report.html")
    assert "pair-3" in (folder / "report.html").read_text("utf-8")


def test_a_benchmark_with_nothing_to_save_stops(unread, folder):
    leaves_a_mark = [sys.executable, "-c", "open('marks', 'a').write('x'); print('EPSD')"]
    unread(*BENCH, "--seeds", "5", "--", *leaves_a_mark)
    assert (folder / "marks").read_text() == "x"
