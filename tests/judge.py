#!/usr/bin/env python3
"""Our stand-in for the judges' script: run a command on a yard and score what it prints.

    python3 judge.py [--picture FILE.svg] [--time-limit SECONDS] YARD COMMAND [ARGUMENT ...]

It shares no code with the solver, and needs no other file unless it draws a picture.
"""

from __future__ import annotations

import argparse
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import IO, NamedTuple

__all__ = ["main"]

Point = tuple[int, int]
MINUTE = 60.0
MAX_OUTPUT = 1 << 28  # bytes; far beyond any sensible plan, well short of a full disk
STEPS = {"N": (0, -1), "E": (1, 0), "S": (0, 1), "W": (-1, 0)}


class JudgeError(Exception):
    """There is no score to give. The message says why."""


class State(NamedTuple):
    """A yard at some moment, and what the squirrel has done to get there."""

    size: int
    acorns: dict[Point, int]  # the cells that are not empty
    squirrel: Point
    holding: bool = False
    operations: int = 0
    wasted: int = 0  # operations that had no effect


def parse(data: bytes) -> State:
    """Return the start state of a clean yard file."""

    def unclean(line: int, expected: str) -> JudgeError:
        return JudgeError(f"line {line}: expected {expected}; this judge reads only clean yards")

    lines = data.decode("latin-1").replace("\r\n", "\n").rstrip("\n").split("\n")
    for number, line in enumerate([*lines, "", ""][:3], 1):
        if not re.fullmatch("[0-9]{1,9}", line):
            raise unclean(number, "a number alone")
    size, rows = int(lines[0]), lines[3:]
    for number, row in enumerate(rows[:size], 4):
        if len(row) != size or re.search("[^.@0-9]", row):
            raise unclean(number, f"{size} cells, each a dot, a digit or @")
    if len(rows) != size:
        raise unclean(4 + min(size, len(rows)), f"{size} rows in all, not {len(rows)}")
    if "".join(rows).count("@") != 1:
        raise unclean(len(lines), "exactly one squirrel (@) by now")
    cells = [
        ((x, y), mark) for y, row in enumerate(rows) for x, mark in enumerate(row) if mark > "0"
    ]
    squirrel = next(point for point, mark in cells if mark == "@")
    return State(size, {point: int(mark) for point, mark in cells if mark != "@"}, squirrel)


def load(path: Path) -> State:
    """Return the start state of the yard in a file."""
    try:
        return parse(path.read_bytes())
    except OSError as error:
        raise JudgeError(f"cannot read {path}: {error.strerror}") from None
    except JudgeError as error:
        raise JudgeError(f"{path}, {error}") from None


def commands_in(output: str) -> str:
    """Return the characters that count; the rest are skipped."""
    return re.sub("[^NESWPD]+", "", output)


def replay(start: State, output: str, trail: list[Point] | None = None) -> State:
    """Return the state after a program's output. The cells stepped on go into `trail`."""
    acorns, here, holding, wasted = dict(start.acorns), start.squirrel, False, 0
    commands = commands_in(output)
    for command in commands:
        if command in STEPS:
            x, y = here[0] + STEPS[command][0], here[1] + STEPS[command][1]
            if 0 <= x < start.size and 0 <= y < start.size:
                here = x, y
                if trail is not None:
                    trail.append(here)
            else:
                wasted += 1
        elif command == "P" and not holding and acorns.get(here):
            acorns[here], holding = acorns[here] - 1, True
        elif command == "D" and holding:
            acorns[here], holding = acorns.get(here, 0) + 1, False
        else:
            wasted += 1
    left = {point: count for point, count in acorns.items() if count}
    return State(start.size, left, here, holding, len(commands), wasted)


def piles(state: State) -> int:
    """Return the number of groups of cells joined through their sides."""
    unvisited, count = set(state.acorns), 0
    for seed in state.acorns:
        count += seed in unvisited
        frontier = [seed]
        while frontier:
            x, y = point = frontier.pop()
            if point in unvisited:
                unvisited.remove(point)
                frontier += (x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)
    return count


def score(state: State) -> Fraction:
    """Return the contest's score. A carried acorn counts as an acorn, in no pile."""
    acorns, count = sum(state.acorns.values()) + state.holding, piles(state)
    tidiness = Fraction(2 * acorns * state.size**3, 3 * count) if count else Fraction(0)
    return (tidiness - state.operations) / (2 if state.holding else 1)


def show_score(value: Fraction) -> str:
    """Return a score with two exact decimals, however large it is."""
    whole, cents = divmod(abs(round(value * 100)), 100)
    return f"{'-' if value < 0 else ''}{whole}.{cents:02}"


def feed(pipe: IO[bytes], data: bytes) -> None:
    with suppress(OSError), pipe:  # The program is free not to read.
        pipe.write(data)


def stop(process: subprocess.Popen[bytes]) -> None:
    """End a process and everything that it started."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/f", "/t", "/pid", str(process.pid)], capture_output=True)
    else:
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def run(command: Sequence[str], data: bytes, limit: float = MINUTE) -> tuple[str, float]:
    """Return what the command prints for this input, and the seconds that it takes."""
    with tempfile.TemporaryFile() as output:  # Unlike a pipe, no stray child can hold it up.
        began = time.monotonic()
        try:
            process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=output, start_new_session=True
            )
        except OSError as error:
            raise JudgeError(f"cannot run {command[0]}: {error.strerror}") from None
        try:
            threading.Thread(target=feed, args=(process.stdin, data), daemon=True).start()
            while process.poll() is None:
                if time.monotonic() - began > limit:
                    raise JudgeError(f"time is up: no answer within {limit:g} seconds")
                if os.fstat(output.fileno()).st_size > MAX_OUTPUT:
                    raise JudgeError(f"the program printed more than {MAX_OUTPUT >> 20} MiB")
                time.sleep(0.01)
            seconds = time.monotonic() - began
        finally:
            stop(process)
        if process.returncode:
            how = "signal" if process.returncode < 0 else "exit status"
            raise JudgeError(f"the program crashed with {how} {abs(process.returncode)}")
        output.seek(0)
        return output.read().decode("latin-1"), seconds


def report(before: State, after: State, seconds: float) -> str:
    rows = [
        ("score before", show_score(score(before))),
        ("piles before", piles(before)),
        ("score", show_score(score(after)) + after.holding * " (halved: still holding an acorn)"),
        ("piles", piles(after)),
        ("operations", f"{after.operations}" + bool(after.wasted) * f" ({after.wasted} wasted)"),
        ("seconds", f"{seconds:.2f}"),
    ]
    return "\n".join(f"{name + ':':14}{value}" for name, value in rows)


def save_picture(path: Path, before: State, output: str) -> None:
    try:
        import picture
    except ImportError:
        raise JudgeError("--picture needs picture.py in the judge's folder") from None
    trail = [before.squirrel]
    after = replay(before, output, trail)
    captions = [
        f"{count} pile{'s' * (count != 1)}, score {show_score(score(state))}"
        for state, count in ((before, piles(before)), (after, piles(after)))
    ]
    captions[1] += f", {after.operations} operations"
    drawing = picture.draw(before.size, before.acorns, after.acorns, trail, captions)
    try:
        path.write_text(drawing, encoding="utf-8")
    except OSError as error:
        raise JudgeError(f"cannot write {path}: {error.strerror}") from None


def main(argv: Sequence[str] | None = None) -> int:
    """Judge one run, and return the exit status."""
    parser = argparse.ArgumentParser(description="Score a program on a yard.")
    parser.add_argument("--picture", type=Path, metavar="FILE.svg", help="draw before and after")
    parser.add_argument(
        "--time-limit", type=float, default=MINUTE, metavar="SECONDS", help="default: %(default)g"
    )
    parser.add_argument("yard", type=Path, help="the data file")
    parser.add_argument("command", nargs=argparse.REMAINDER, help="the program and its arguments")
    options = parser.parse_args(argv)
    if not options.command:
        parser.error("no command to judge; try: judge.py nuts.dat python3 prog.py")
    if not options.time_limit > 0:
        parser.error("--time-limit must be above 0")
    try:
        before = load(options.yard)
        output, seconds = run(options.command, options.yard.read_bytes(), options.time_limit)
        print(report(before, replay(before, output), seconds))
        if options.picture:
            save_picture(options.picture, before, output)
    except JudgeError as error:
        print(f"judge: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("judge: interrupted", file=sys.stderr)
        return 130
    return 0


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So the program is ended too.
    sys.exit(main())
