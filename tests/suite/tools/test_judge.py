"""The judge: the contest's rules one by one, then how it treats the program it runs."""

import itertools
import os
import queue
import re
import shutil
import sys
import time
from fractions import Fraction
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

import judge
from helpers import BRIEF, PROG, SOLVER, TOOLS, is_running, posix_only, run, start, wait_until

THREE = b"5\n3\n3\n1...1\n.....\n..@..\n.....\n..1..\n"
PAIR = b"size 3\nacorns 3\npiles 2\n@2.\n...\n.1.\n"  # One pile is worth 2 * 3 * 27 / 3 = 54.


def after(commands, data=PAIR):
    return judge.replay(judge.parse(data), commands)


def test_a_score_keeps_its_fraction():
    # 2 * 3 acorns * 125 / (3 * 3 piles)
    assert judge.tally(after("", THREE)).score == 83 + Fraction(1, 3)


@pytest.mark.parametrize(
    "commands, place", [("N", (2, 1)), ("E", (3, 2)), ("S", (2, 3)), ("W", (1, 2))]
)
def test_each_move_goes_its_way(commands, place):
    assert after(commands, THREE).squirrel == place


@pytest.mark.parametrize(
    "commands, place", [("NNN", (2, 0)), ("EEE", (4, 2)), ("SSS", (2, 4)), ("WWW", (0, 2))]
)
def test_the_fence_stops_a_move_that_still_costs(commands, place):
    end = after(commands, THREE)
    assert (end.squirrel, end.operations, end.wasted) == (place, 3, 1)


@given(st.lists(st.tuples(st.sampled_from("NESW"), st.integers(1, 6))))
def test_a_straight_walk_ends_as_its_steps_would_one_by_one(walks):
    commands = "".join(letter * count for letter, count in walks)
    whole = after("NNWWP" + commands, THREE)
    one_by_one = after("NNWWP" + "P".join(commands), THREE)  # Full paws pick nothing.
    assert (whole.squirrel, whole.bumps) == (one_by_one.squirrel, one_by_one.bumps)
    assert whole.loaded == len(commands) - whole.bumps


@pytest.mark.slow
def test_an_answer_of_50_megabytes_gets_its_score(yard, capsys):
    program = "print(('E' * 500 + 'W' * 500) * 50_000 + 'EPSD')"
    assert judge.main([yard, sys.executable, "-c", program]) == 0
    assert f"score:        {54 - 50_000_004}.00\n" in capsys.readouterr().out


@pytest.mark.parametrize(
    "commands, score",
    [
        pytest.param("", 27, id="two piles"),
        pytest.param("EPSD", 54 - 4, id="a bridge makes one pile"),
        pytest.param("P", 27 - 1, id="a pick on bare ground does nothing"),
        pytest.param("D", 27 - 1, id="a drop with empty paws does nothing"),
        pytest.param("EPPSD", 54 - 5, id="paws hold one acorn"),
        pytest.param("EP", Fraction(27 - 2, 2), id="holding halves"),
        pytest.param("ESSP", Fraction(54 - 4, 2), id="a held acorn counts, in no pile"),
        pytest.param("EPSWD", 18 - 5, id="corners do not join"),
        pytest.param("east, E; pick? P\n S 1 D.", 54 - 4, id="other characters are skipped"),
    ],
)
def test_scores_follow_the_formula(commands, score):
    assert judge.tally(after(commands)).score == score


def test_no_piles_leave_only_the_cost():
    assert judge.tally(after("EP", b"2\n1\n1\n@1\n..\n")).score == Fraction(-2, 2)


def test_a_drop_may_pass_nine():
    assert after("EPSD", b"2\n10\n1\n@1\n.9\n").acorns == {(1, 1): 10}


def test_large_scores_are_shown_exactly():
    assert judge.show_score(10**18 + Fraction(1, 3)) == "1000000000000000000.33"
    assert judge.show_score(Fraction(-1, 2)) == "-0.50"


@pytest.fixture
def yard(tmp_path):
    (tmp_path / "pair.dat").write_bytes(PAIR)
    return str(tmp_path / "pair.dat")


def test_the_report_has_every_figure(yard, capsys):
    assert judge.main([yard, sys.executable, "-c", "print('NEPSD')"]) == 0
    report = dict(line.split(":") for line in capsys.readouterr().out.splitlines())
    assert float(report.pop("seconds")) >= 0
    assert {name: value.strip() for name, value in report.items()} == {
        "score before": "27.00",
        "piles before": "2",
        "score": "49.00",
        "piles": "1",
        "depth": "3",
        "trips": "1",
        "operations": "5 (1 wasted)",
        "  picks and drops": "2",
        "  steps loaded": "1",
        "  steps empty": "1",
        "  with no effect": "1",
    }


@pytest.mark.parametrize(
    "data, commands, verdict",
    [
        (PAIR, "NEPSD", ""),
        (PAIR.replace(b"\n", b"\r\n"), "EPSD", ""),
        (b"size 5\nacorns 3\npiles 3\n" + THREE[6:], "", ""),  # They only drop the third.
        (PAIR, "EPPSDD", "50: a pick or drop with no effect is free"),
        (PAIR, "EP", "25: a held acorn does not halve the score"),
        (PAIR.replace(b"acorns 3", b"acorns 5"), "EPSD", "86: it takes the header's count"),
        (THREE, "", "no score: it needs a header"),
        (PAIR.replace(b"size ", b"size\t"), "EPSD", ""),
        (b"  size 3\n  acorns 3 in all\n  piles 2\n\n@2.\n...\n\n.1.", "EPSD", ""),
        (PAIR.decode().encode("utf-16"), "EPSD", "no score: it needs a header"),
        (PAIR.replace(b"@2.", b"@ 2 ."), "EPSD", "no score: it takes ' ' in line 4 for a cell"),
        (PAIR.replace(b".1.", b".,1,."), "EPSD", "no score: it takes ',' in line 6"),
        (PAIR.replace(b"...", "…".encode()), "EPSD", "no score: it takes '\\u2026' in line 5"),
        (b"Yard 7\n" + PAIR, "EPSD", "no score: it takes 'p' in line 4"),
        (PAIR + b"1..\n", "EPSD", ""),
        (b"Yard 3\n" + PAIR.replace(b"piles ", b""), "EPSD", "no score: it takes '\\n' in line 4"),
        (PAIR.replace(b"\n", b" \n"), "EPSD", ""),
        (PAIR + b"   \n", "EPSD", ""),
        (PAIR + b"\nThrown by hand.\n", "EPSD", ""),
        (PAIR.replace(b"...", b"  \n..."), "EPSD", "no score: it takes ' ' in line 5"),
        (
            PAIR.replace(b"size 3", b"yard 2 3"),
            "EPSD",
            "another score, or none: it reads a yard of",
        ),
        (b"size 2\nacorns 1\npiles 1\n@1\n..\n", "EP", "no score: it divides by zero"),
    ],
)
def test_the_organisers_other_score_gets_a_line(data, commands, verdict):
    lines = judge.report(data, judge.parse(data), after(commands, data), 0).splitlines()
    theirs = [line.partition(" would give ")[2] for line in lines if "organisers" in line]
    assert [line[: len(verdict)] for line in theirs] == ([verdict] if verdict else [])


@pytest.mark.parametrize("length, is_scored", [(996, True), (997, False)])
def test_a_pile_deeper_than_996_gets_no_score_from_them(length, is_scored):
    line = judge.State(1000, {(x, 0): 1 for x in range(length)}, (0, 1))
    header = b"size 1000\nacorns %d\npiles 1\n" % length
    rows = (b"." * 1000 + b"\n") * 1000
    verdict = judge.their_verdict(header + rows, line, judge.tally(line))
    assert verdict.startswith("no score: its recursion") != is_scored


@pytest.mark.parametrize("name", ["run.png", "run.PDF"])
def test_a_picture_of_a_kind_that_we_cannot_write_is_refused(name, yard, tmp_path, capsys):
    assert judge.main(["--picture", str(tmp_path / name), yard, *SOLVER]) == 1
    assert ".html or .svg" in capsys.readouterr().err and not (tmp_path / name).exists()


@posix_only
@pytest.mark.parametrize(
    "tool", ["../prog.py", "judge.py nuts.dat true", "generate.py ring 9", "bench.py"]
)
def test_a_closed_stdout_is_an_error_with_a_word(tool):
    result = run(["sh", "-c", f'"$0" {tool} >&-', sys.executable], PAIR.decode(), cwd=TOOLS)
    assert result.returncode == 1 and "stdout is closed" in result.stderr


def test_failures_get_a_plain_message(yard, capsys):
    for arguments, cause in [
        ([yard, sys.executable, "-c", "exit(3)"], "crashed with exit status 3"),
        ([yard, "no-such-program"], "cannot run no-such-program"),
        ([yard, "prog.py", "--seed", "1"], "cannot run prog.py"),
        (["no-such.dat", sys.executable], "cannot read no-such.dat"),
    ]:
        assert judge.main(arguments) == 1
        out, err = capsys.readouterr()
        assert out == "" and cause in err and err.count("\n") == 1


def test_an_option_after_the_yard_is_named(capsys):
    with pytest.raises(SystemExit):
        judge.main(["nuts.dat", "--picture", "x.html", "python3", "prog.py"])
    assert "--picture is no command; the judge's options go before" in capsys.readouterr().err


def test_a_plan_from_a_program_that_crashes_still_gets_the_organisers_score(yard, capsys):
    assert judge.main([yard, sys.executable, "-c", "print('EPSD'); exit(1)"]) == 1
    told = capsys.readouterr().err
    assert told.endswith("exit status 1; the organisers' judge ignores that, and gives 50\n")


@posix_only
@pytest.mark.parametrize("stream", [1, 2])
def test_output_that_cannot_be_kept_is_an_error_and_no_score(stream, yard):
    program = f"import os; os.write({stream}, b' ' * 9000); print('EPSD')"
    line = 'ulimit -f 16 && exec "$0" judge.py "$1" "$0" -c "$2"'
    result = run(["sh", "-c", line, sys.executable, yard, program], cwd=TOOLS)
    assert (result.returncode, result.stdout) == (1, "")
    assert re.search("judge: cannot keep the program's output in .*: File too large", result.stderr)


@posix_only
def test_of_an_output_that_is_refused_only_the_start_is_read(monkeypatch):
    monkeypatch.setattr(judge, "MAX_OUTPUT", 1 << 20)
    monkeypatch.setattr(judge, "MAX_EVIDENCE", 4)
    result = judge.run(["yes", "E"], PAIR, 30)
    assert result.is_refused and result.fault == "the program printed more than 1 MiB"
    assert result.output == "E\nE\n"


def test_the_echo_keeps_a_character_that_is_split_between_two_reads(capsys):
    chunks = queue.SimpleQueue()
    for chunk in b"caf\xc3", b"\xa9 \xc3", b"":
        chunks.put(chunk)
    judge.echo_to_stderr(chunks)
    assert capsys.readouterr().err == "caf\xe9 \ufffd"


@posix_only
def test_the_killing_signal_is_named(yard, capsys):
    assert judge.main([yard, "sh", "-c", "kill -XCPU $$"]) == 1
    assert "(SIGXCPU)" in capsys.readouterr().err


def test_capitals_on_stderr_are_shown_and_warned_of(yard, capsys):
    assert judge.main([yard, sys.executable, "-c", "import os; os.write(2, b'Done, Ok ')"]) == 0
    assert re.fullmatch(
        "Done, Ok judge: warning: capitals on stderr.*: D\n", capsys.readouterr().err
    )


@pytest.mark.parametrize("stream", [1, 2])
@pytest.mark.parametrize("data, is_scored", [(b"caf\xe9", False), ("café".encode(), True)])
def test_bytes_that_are_not_utf_8_get_no_score_from_them(stream, data, is_scored, yard, capsys):
    program = f"import os; os.write({stream}, {data!r}); print('EPSD')"
    assert judge.main([yard, sys.executable, "-c", program]) == 0
    out = capsys.readouterr().out
    assert "score:        50.00" in out
    assert (f"would give no score: {judge.NOT_UTF8}" in out) != is_scored


@posix_only
def test_stdout_is_a_pipe_that_loses_nothing_when_it_is_opened_again(yard, capsys):
    assert judge.main([yard, "sh", "-c", "echo EP >/dev/stdout; echo SD >/dev/stdout"]) == 0
    assert "score:        50.00" in capsys.readouterr().out


@posix_only
def test_a_piped_yard_is_read_once():
    result = run([sys.executable, str(TOOLS / "judge.py"), "/dev/stdin", *BRIEF], PAIR.decode())
    assert "operations:   4\n" in result.stdout


@posix_only
@pytest.mark.parametrize("option", ["--keep-open", "--console"])
def test_an_awkward_judge_never_ends_the_input(option, yard, capsys):
    waits_for_the_end = [sys.executable, "-c", "import sys; sys.stdin.read()"]
    assert judge.main([yard, *waits_for_the_end]) == 0
    assert judge.main([option, "--time-limit", "0.2", yard, *waits_for_the_end]) == 1
    assert judge.main([option, yard, *BRIEF]) == 0
    out, err = capsys.readouterr()
    assert "time is up" in err and "operations:   4\n" in out


@posix_only
def test_the_console_is_one_terminal_for_all_three_streams(yard, capsys):
    program = "import os; os.write(2, b'N' * sum(map(os.isatty, range(3))))"
    assert judge.main(["--console", yard, sys.executable, "-c", program]) == 0
    assert "operations:   3 " in capsys.readouterr().out


def test_a_late_program_is_ended_with_its_children(yard, tmp_path, capsys, monkeypatch):
    def clock():
        """Time stands still until the child is there, and is then up."""
        return next(hours) if note.exists() and note.read_text() else 0

    note, hours = tmp_path / "pid", itertools.count(3600, 3600)
    child = f"import os, time; open({str(note)!r}, 'w').write(str(os.getpid())); time.sleep(99)"
    parent = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {child!r}])"
    monkeypatch.setattr(judge, "time", mock.Mock(monotonic=clock, sleep=time.sleep))
    assert judge.main([yard, sys.executable, "-c", parent]) == 1
    assert "time is up" in capsys.readouterr().err
    wait_until(lambda: not is_running(int(note.read_text())))


def test_the_contests_line_works_with_three_files_alone(tmp_path):
    for path in TOOLS / "judge.py", TOOLS / "nuts.dat":
        shutil.copy(path, tmp_path)
    source = re.sub(r"(?m)^TIME_LIMIT = \S+", "TIME_LIMIT = 0.7", PROG.read_text())
    (tmp_path / "prog.py").write_text(source)
    line = [sys.executable, "judge.py", "nuts.dat", sys.executable, "prog.py"]
    result = run(line, cwd=tmp_path)
    assert (result.returncode, result.stderr) == (0, "")
    assert "\npiles:        1\n" in result.stdout
    result = run([*line[:2], "--picture", "x.svg", *line[2:], "--time-limit", "0"], cwd=tmp_path)
    assert result.returncode == 1 and "needs picture.py" in result.stderr


@posix_only
def test_a_silent_program_is_seen_to_be_waited_for(yard, monkeypatch):
    screen, terminal = os.openpty()
    with open(screen, "rb", buffering=0) as shown, open(terminal, "w") as stderr:
        monkeypatch.setattr(sys, "stderr", stderr)
        assert judge.main([yard, "true"]) == 0
        assert b"waiting for the program's answer" in shown.read(1 << 16)


@posix_only
def test_a_paused_terminal_does_not_stop_the_clock(yard, tmp_path):
    import termios

    note = tmp_path / "pid"
    screen, terminal = os.openpty()
    termios.tcflow(terminal, termios.TCOOFF)
    program = ["sh", "-c", 'echo hello >&2; echo $$ > "$0"; exec sleep 99', note]
    script = "import judge, sys; sys.exit(judge.main())"
    command = [sys.executable, "-c", script, "--time-limit", "0.5", yard, *program]
    with start(command, "", stderr=terminal, cwd=TOOLS) as process:
        try:
            wait_until(lambda: note.exists() and note.read_text())
            wait_until(lambda: not is_running(int(note.read_text())))
        finally:
            termios.tcflow(terminal, termios.TCOON)
        assert process.wait(30) == 1 and b"time is up" in os.read(screen, 1 << 16)
    os.close(screen)
    os.close(terminal)


@posix_only
@pytest.mark.parametrize("stderr", ["2>&-", "2>/dev/full"][: 1 + os.path.exists("/dev/full")])
def test_it_gives_the_score_without_a_stderr(stderr, yard):
    line = f"""exec "$0" judge.py "$1" sh -c 'echo Warned >&2; echo EPSD' {stderr}"""
    result = run(["sh", "-c", line, sys.executable, yard], cwd=TOOLS)
    assert result.returncode == 0 and result.stdout.startswith("score before: 27.00\n")
    assert "operations:   4\n" in result.stdout
