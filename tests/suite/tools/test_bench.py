"""The benchmark: its runs, what it saves, and how it fails."""

import os
import re
import shlex
import sys
from pathlib import Path

import pytest

import bench
import generate
import judge
import prog
from benchmark import cases, results, trial
from helpers import PAIR, PROG, SMALL, TOOLS, posix_only, printing, run, sample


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
    assert sorted(path.name for path in folder.iterdir() if path.is_file()) == [
        "pair-3.dat",
        "pair-3.plan",
    ]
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
    saved = results.load(folder / "run.json").results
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


@pytest.mark.parametrize("option", [["--parallel", "3"], ["--pairs"]])
def test_so_many_trials_run_at_once(option, folder):
    count = int(option[1]) if option[1:] else 2
    meets_the_others = (
        "import os, sys, time; assert sys.argv[2:4] == ['--jobs', '1'];"
        "open(os.path.join(sys.argv[1], sys.argv[5]), 'w').close()\n"
        f"while len(os.listdir(sys.argv[1])) < {count}: time.sleep(0.01)\n"
        "print('EPSD')"
    )
    (folder / "room").mkdir()
    command = [sys.executable, "-c", meets_the_others, str(folder / "room")]
    assert bench.main(["--yards", str(folder), "--seeds", str(count), *option, "--", *command]) == 0


def test_a_rival_that_knows_no_seed_or_jobs_fails_with_its_own_error(folder, capsys):
    rival = "import argparse; argparse.ArgumentParser().parse_args(); print('EPSD')"
    options = ["--yards", str(folder), "--seeds", "1", "--pairs"]
    assert bench.main([*options, "--", sys.executable, "-c", rival]) == 1
    assert "unrecognized arguments: --jobs 1 --seed 0" in capsys.readouterr().out


@pytest.mark.parametrize("limit, is_said", [("0.001", True), ("0", False)])
def test_a_trial_with_a_time_limit_but_no_time_to_search_gets_a_warning(limit, is_said, folder):
    (folder / "mine.txt").write_text(sample("mixed-012"))
    options = ["--yards", str(folder / "mine.txt"), "--json", str(folder / "run.json")]
    assert bench.main([*options, "--time-limit", limit, "--pairs"]) == 0
    [result] = results.load(folder / "run.json").results
    assert ("no time was left to search" in result.warnings) == is_said


def test_yards_without_plans_get_totals(folder, capsys):
    (folder / "pair-3.plan").unlink()
    assert bench.main(["--yards", str(folder), "--seeds", "2", "--", *printing("EPSD")]) == 0
    assert "total of 2 solved: 8 operations, score 100.00" in capsys.readouterr().out


def test_a_solver_that_overruns_its_time_limit_is_marked(folder, capsys):
    slow = [sys.executable, "-c", "import time; time.sleep(0.55); print('EPSD')"]
    assert bench.main(["--yards", str(folder), "--time-limit", "0.01", "--", *slow]) == 0
    out = capsys.readouterr().out
    assert "overran its time limit by" in out and "over the time limit: 1" in out


@pytest.mark.parametrize(
    "promise, seconds, overrun", [(None, 55, 0), (0, 3, 0), (5, 5.3, 0), (5, 7, 2)]
)
def test_only_a_real_overrun_counts(promise, seconds, overrun):
    assert trial.overrun(trial.Trial(None, 0, [], 60, promise), seconds) == overrun


def test_yards_may_be_files_and_a_missing_one_is_named(folder, capsys):
    (folder / "mine.txt").write_text(PAIR)
    files = ["--yards", str(folder / "pair-3.dat"), "--yards", str(folder / "mine.txt")]
    assert bench.main([*files, "--", *printing("EPSD")]) == 0
    assert "total of 2 solved" in capsys.readouterr().out
    assert bench.main(["--yards", "no-such.dat"]) == 1
    assert "cannot read no-such.dat" in capsys.readouterr().err


@pytest.mark.parametrize(
    "words, flags",
    [
        ("--iterations 7", "--iterations 7"),
        ("--cores 8", "--iterations 8000000 --plan-for 8"),
        ("--cores 4 --iterations 9 --any-depth", "--any-depth --iterations 9 --plan-for 4"),
    ],
)
def test_a_budget_in_work_reaches_the_solver_and_lifts_the_minute(words, flags):
    trials = bench.plan_trials(bench.parse_options(["--contest", *words.split(), "--", "solver"]))
    assert [one.case.name for one in trials] == ["twin-1", "twin-2"]
    assert (trials[0].command, trials[0].limit) == (["solver", *flags.split()], float("inf"))


@pytest.mark.parametrize(
    "size, gap, options, status",
    [
        (40, [17], [], 1),
        (40, [17], ["--any-depth"], 0),
        (401, [17], [], 1),
        (40, [], [], 1),
    ],
    ids=["too deep", "on request", "a wide yard", "deep as given"],
)
def test_a_deep_pile_fails_unless_it_is_asked_for(size, gap, options, status, folder, capsys):
    # The flood snakes through 17 rows of 34 cells, and leaves them at their south-east corner.
    blocks = {(x, y): 2 for x in range(34) for y in range(35) if y not in gap}
    (folder / "deep.dat").write_text(generate.yard_text(size, blocks, (34, 16)))
    answer = printing("WPSD" if gap else "")
    arguments = ["--yards", str(folder / "deep.dat"), "--save", *options, "--", *answer]
    assert bench.main(arguments) == status
    out = capsys.readouterr().out
    assert re.search(r"depth is 11\d\d, above 990" if status else r" 11\d\d +0\.", out)
    assert not (folder / "deep.plan").exists()


@pytest.mark.parametrize("more, is_exempt", [(0, False), (1, True)])
def test_the_benchmark_exempts_the_yards_that_the_solver_does(more, is_exempt):
    start = judge.State(1000, {(0, 0): prog.MAX_SHALLOW_ACORNS + more}, (1, 1))
    assert trial.is_too_deep(start, 991) != is_exempt and not trial.is_too_deep(start, 990)


def test_bytes_that_are_not_utf_8_fail_a_trial_and_are_kept_as_they_came(folder, capsys):
    command = [sys.executable, "-c", r"import os; os.write(1, b'EPSD\xff')"]
    assert bench.main(["--yards", str(folder), "--", *command]) == 1
    out = capsys.readouterr().out
    assert f"failed: {judge.NOT_UTF8}" in out and "score" not in out
    assert Path(re.search("output: (.*)", out)[1], "stdout.txt").read_bytes() == b"EPSD\xff"


@posix_only
def test_an_output_that_is_refused_is_not_replayed_and_has_no_score(folder, monkeypatch):
    monkeypatch.setattr(judge, "MAX_OUTPUT", 1 << 20)
    one = trial.Trial(cases.Case("pair-3"), 0, ["yes", "E"], 30)
    result, commands = trial.attempt(one, PAIR.encode())
    assert result.fault.startswith("the program printed more than 1 MiB")
    assert (result.score, result.operations, commands) == (None, 0, "")


def warning_of(words):
    line = f"nut-my-job: warning: {words}"
    return [sys.executable, "-c", f"import sys; print('EPSD'); print({line!r}, file=sys.stderr)"]


def test_a_solver_that_answers_in_spite_of_a_crash_fails_its_trial(folder, capsys):
    (folder / "spoilt.py").write_text(
        PROG.read_text().replace("self.shift_drop(", "self.shfit_drop(")
    )
    (folder / "small.txt").write_text(SMALL)
    command = [sys.executable, str(folder / "spoilt.py")]
    options = ["--yards", str(folder / "small.txt"), "--iterations", "300", "--pairs"]
    assert bench.main([*options, "--", *command]) == 1
    out = capsys.readouterr().out
    assert re.search("failed: the search stopped early: it failed with attributeerror.*shfit", out)
    assert "failures: 1" in out
    told = run([sys.executable, "-X", "dev", command[1], "--iterations", "300"], SMALL).stderr
    assert re.search(r"line \d+, in sweep", told)


@pytest.mark.parametrize(
    "words, status",
    [
        ("a worker has ended", 0),
        ("a worker failed with keyerror(3)", 1),
        ("a worker ran out of memory", 1),
        ("a plan failed its check, and is left out: it leaves several piles", 1),
    ],
)
def test_every_warning_is_shown_and_those_of_a_fault_fail_the_trial(words, status, folder, capsys):
    assert bench.main(["--yards", str(folder), "--", *warning_of(words)]) == status
    out = capsys.readouterr().out
    assert f"{'failed' if status else 'warning'}: {words}" in out


@posix_only
def test_the_processor_time_of_workers_counts_and_sleep_does_not(folder):
    spins = "import time\nwhile time.process_time() < 0.2: pass"
    program = (
        f"import subprocess, sys, time; subprocess.run([sys.executable, '-c', {spins!r}]);"
        "time.sleep(0.3); print('EPSD')"
    )
    options = ["--yards", str(folder), "--json", str(folder / "run.json")]
    assert bench.main([*options, "--", sys.executable, "-c", program]) == 0
    [result] = results.load(folder / "run.json").results
    assert 0.18 <= result.cpu_seconds < result.seconds - 0.27


def test_every_choice_of_yards_in_the_manual_finds_some(monkeypatch):
    monkeypatch.chdir(TOOLS.parent)
    table = (TOOLS / "README.md").read_text("utf-8").partition("| Choose with |")[2]
    choices = re.findall("`(.*?)`", table.partition("\n\n")[0])
    assert len(choices) > 5
    for choice in choices:
        assert bench.plan_trials(bench.parse_options(choice.split())), choice
