"""The benchmark's `--against`: two solvers side by side, and the verdict on them."""

import re

import pytest

import bench
from benchmark import runner

# This solver answers only once the other has begun the same seed, so both must run at once.
MEETING = """
import pathlib, sys, time
assert sys.argv[1:6] == "--jobs 1 --time-limit 3 --seed".split()
me = pathlib.Path(sys.argv[0])
me.with_suffix(".seed" + sys.argv[6]).touch()
while len(list(me.parent.glob("*.seed" + sys.argv[6]))) < 2:
    time.sleep(0.01)
print({commands!r})
"""


@pytest.fixture
def against(folder, monkeypatch, capsys):
    def against(old, new, *options):
        (folder / "old.py").write_text(old)
        (folder / "prog.py").write_text(new)
        status = bench.main(["--yards", str(folder), "--against", "old.py", *options])
        return status, "".join(capsys.readouterr())

    monkeypatch.chdir(folder)
    monkeypatch.setattr(bench, "PROG", folder / "prog.py")
    return against


def test_both_solvers_run_at_once_start_by_turns_and_are_named(against, folder, monkeypatch):
    def outcomes(trials, at_once, outcomes=runner.outcomes):
        first_files.append(trials[0].command[1])
        return outcomes(trials, at_once)

    first_files = []
    monkeypatch.setattr(runner, "outcomes", outcomes)
    solvers = [MEETING.format(commands=commands) for commands in ("NEPSD", "EPSD")]
    status, text = against(*solvers, "--seeds", "6", "--time-limit", "3", "--report", "r.html")
    verdict = "prog.py is better: prog.py takes 20.00% fewer operations"
    assert status == 0 and re.search(f"VERDICT: {verdict}.* 6 pairs. That is beyond the", text)
    assert re.search(r"pair-3 +5 .* 5  \[old.py, 6/6, ", text) and "iterations" not in text
    assert len(set(first_files)) == 2 and first_files == first_files[:2] * 3
    page = (folder / "r.html").read_text("utf-8")
    assert "<h1>old.py against prog.py</h1>" in page and verdict in page


def test_a_change_that_breaks_the_solver_fails(against):
    status, text = against("print('EPSD')", "print('EP')")
    assert status == 1 and "VERDICT: old.py is better" in text and "fails in prog.py" in text


def test_iterations_are_said_to_be_no_time(against):
    _, text = against("print('EPSD')", "print('EPSD')", "--iterations", "9")
    assert re.search("VERDICT: .*equal iterations are not equal time", text)


def test_the_solver_may_run_against_itself(against):
    status, text = against("", "print('EPSD')", "--against", "prog.py")
    assert status == 0 and "both take equally many operations" in text


def test_a_missing_solver_is_named_before_anything_runs(against):
    assert against("", "", "--against", "odl.py") == (
        1,
        "bench: cannot read odl.py: no such file\n",
    )


@pytest.mark.parametrize("words", ["--json new.json", "--parallel 3", "--save", "third.py"])
def test_an_option_for_one_solver_is_refused(words, against, capsys):
    with pytest.raises(SystemExit, match="2"):
        against("", "", *words.split())
    assert words.split()[0] in capsys.readouterr().err.partition("has no use for")[2]
