"""The benchmark: its runs, what it saves, how it fails, and its comparison of two runs."""

import json
import os
import re
import shlex
import signal
import sys
import time
from pathlib import Path

import pytest

import bench
from benchmark import results
from helpers import PAIR, TOOLS, posix_only, printing, run, start


@pytest.fixture(autouse=True)
def evidence_stays_in_the_tests_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))


@pytest.mark.parametrize(
    "options, commands, status, shown, kept",
    [
        ([], "EPSD", 0, "-20.00%", "NEPSD"),
        (["--save"], "go: EPSD", 0, "-20.00%", "EPSD"),
        (["--save"], "WNEPSD", 0, "+20.00%", "NEPSD"),
        (["--save"], "E", 1, "2 piles are left", "NEPSD"),
        (["--save"], "ESSP", 1, "holding an acorn", "NEPSD"),
        (["--only", "other"], "EPSD", 1, "no yard matches", "NEPSD"),
    ],
)
def test_the_benchmark_saves_only_better_plans(
    folder, capsys, options, commands, status, shown, kept
):
    assert bench.main(["--yards", str(folder), *options, "--", *printing(commands)]) == status
    assert shown in "".join(capsys.readouterr())
    assert (folder / "pair-3.plan").read_text() == kept + "\n"


def test_a_failed_save_leaves_the_old_plan_whole(folder, monkeypatch, capsys):
    def fail(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    assert bench.main(["--yards", str(folder), "--save", "--", *printing("EPSD")]) == 1
    assert "No space left" in capsys.readouterr().err
    assert sorted(path.name for path in folder.iterdir()) == ["pair-3.dat", "pair-3.plan"]
    assert (folder / "pair-3.plan").read_text() == "NEPSD\n"


def test_seeds_and_limits_reach_the_solver_and_the_best_seed_is_kept(folder, capsys):
    program = (
        "import sys; assert sys.argv[1:6] == '--jobs 1 --time-limit 3 --seed'.split();"
        "print('N' * int(sys.argv[6]) + 'EPSD')"
    )
    (folder / "pair-3.plan").write_text("NNNNNEPSD\n")
    options = ["--seeds", "3", "--time-limit", "3", "--pairs", "--save", "--json"]
    arguments = ["--yards", str(folder), *options, str(folder / "run.json")]
    assert bench.main([*arguments, "--", sys.executable, "-c", program]) == 0
    saved = results.load(folder / "run.json")
    assert sorted((result.seed, result.operations) for result in saved) == [(0, 4), (1, 5), (2, 6)]
    assert (folder / "pair-3.plan").read_text() == "EPSD\n"
    assert re.search(
        r"\[3/3, 0:00 left\].*\nup to 30 +3 .*\npair +3 ", capsys.readouterr().out, re.S
    )


def test_bad_yards_and_plans_are_marked_rows(folder, capsys):
    (folder / "bad-1.dat").write_text("no yard")
    (folder / "bad-2.dat").mkdir()
    (folder / "bad-3.dat").write_text(PAIR)
    (folder / "bad-3.plan").write_text("E")
    assert bench.main(["--yards", str(folder), "--", *printing("EPSD")]) == 1
    out = capsys.readouterr().out
    assert re.findall(r"(\S+) +failed", out) == ["bad-1", "bad-2", "bad-3"]
    assert "is no solution" in out and "-20.00%" in out and "failures: 3" in out


@posix_only
@pytest.mark.parametrize("ending, fault", [("exit 3", "exit status 3"), ("sleep 99", "time is up")])
def test_a_failure_keeps_its_output_and_can_be_repeated(ending, fault, folder, capsys, monkeypatch):
    monkeypatch.setattr("judge.MINUTE", 0.5)
    command = ["sh", "-c", f"echo EP; echo 'oh $HOME' >&2; {ending}"]
    assert bench.main(["--yards", str(folder), "--", *command]) == 1
    out = capsys.readouterr().out
    evidence = Path(re.search("output: (.*)", out)[1])
    assert fault in out and (evidence / "stdout.txt").read_text() == "EP\n"
    assert (evidence / "stderr.txt").read_text() == "oh $HOME\n"
    assert fault in run(shlex.split(re.search("repeat: (.*)", out)[1])).stderr


@posix_only
@pytest.mark.parametrize("send, number", [("killpg", signal.SIGINT), ("kill", signal.SIGTERM)])
def test_an_interrupted_run_sums_up_and_leaves_no_solver(send, number, folder):
    pid = folder / "pid"
    solver = f'[ "$2" = 0 ] && echo EPSD && exit; echo $$ > {shlex.quote(str(pid))}; exec sleep 99'
    command = [sys.executable, TOOLS / "bench.py", "--yards", folder, "--seeds", "2", "--"]
    with start([*command, "sh", "-c", solver, "sh"], "", start_new_session=True) as process:
        while not (pid.exists() and pid.read_text()):
            assert process.poll() is None
            time.sleep(0.01)
        getattr(os, send)(process.pid, number)
        out, err = process.communicate(timeout=30)
    assert (process.returncode, err) == (130, "bench: interrupted\n")
    assert re.search(r"\nall +1 +-20.00%", out)
    with pytest.raises(ProcessLookupError):
        os.kill(int(pid.read_text()), 0)


def saved_run(path, counts, name="ring-9"):
    rows = [results.Result(name, seed, "", 9, count, 1000) for seed, count in enumerate(counts)]
    results.save(path, ["solver"], rows)
    return str(path)


@pytest.mark.parametrize(
    "changes, finding",
    [
        (
            [-4, -6, -3, -5, -7, -2, 1, -6],
            "-0.40% operations over 8 pairs: the second run is better",
        ),
        ([4, 6, 3, 5, 7, 2, -1, 6], "is worse, beyond the noise"),
        ([-9, 6, -3, 5, -7, 2, 1, -6], "within the noise"),
        ([-50], "within the noise"),
        ([0] * 8, "within the noise"),
    ],
)
def test_a_comparison_tells_a_gain_from_noise(changes, finding, tmp_path, capsys):
    old = saved_run(tmp_path / "old.json", [1000] * 8)
    new = saved_run(tmp_path / "new.json", [1000 + change for change in changes])
    assert bench.main(["--compare", old, new]) == 0
    assert finding in capsys.readouterr().out


@pytest.mark.parametrize("text", ["", "[]", json.dumps({"version": 2, "results": []})])
def test_other_files_are_not_compared(text, tmp_path, capsys):
    (tmp_path / "other.json").write_text(text)
    assert bench.main(["--compare", *[str(tmp_path / "other.json")] * 2]) == 1
    assert "other.json is not a run saved with --json" in capsys.readouterr().err
