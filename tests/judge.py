#!/usr/bin/env python3
"""Our stand-in for the judges' script: run a command on a yard and score what it prints.

    python3 judge.py [OPTION ...] YARD COMMAND [ARGUMENT ...]

It shares no code with the solver, and needs no other file unless it draws a picture.
"""

from __future__ import annotations

import argparse
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import ExitStack, suppress
from fractions import Fraction
from pathlib import Path
from typing import IO, Callable, NamedTuple, Sequence, Tuple

__all__ = ["main"]

Point = Tuple[int, int]
MINUTE = 60.0
MAX_OUTPUT = 1 << 28  # bytes; far beyond any sensible plan, well short of a full disk
STEPS = {"N": (0, -1), "E": (1, 0), "S": (0, 1), "W": (-1, 0)}


class JudgeError(Exception):
    """There is no score to give. The message says why."""


# The rules


class State(NamedTuple):
    """A yard at some moment, and what the squirrel has done to get there."""

    size: int
    acorns: dict[Point, int]  # the cells that are not empty
    squirrel: Point
    holding: bool = False
    operations: int = 0
    wasted: int = 0  # operations that had no effect


def start_state(rows: list[str]) -> State:
    cells = [
        ((x, y), mark) for y, row in enumerate(rows) for x, mark in enumerate(row) if mark > "0"
    ]
    squirrel = next(point for point, mark in cells if mark == "@")
    return State(len(rows), {point: int(mark) for point, mark in cells if mark != "@"}, squirrel)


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


# Reading a yard, in any form that the solver takes


def text_of(data: bytes) -> str:
    """Return a file's text, whether it is in UTF-16, UTF-8 or Windows-1252."""
    if data[:2] == b"\xfe\xff" or data[:1] == b"\0":
        return data.decode("utf-16-be", "replace")
    if data[:2] == b"\xff\xfe" or data[1:2] == b"\0":
        return data.decode("utf-16-le", "replace")
    with suppress(UnicodeError):
        return data.decode()
    return data.decode("cp1252", "replace")


def header_numbers(lines: list[str]) -> list[int]:
    """Return the last three numbers on these lines. `5x5` and `5 # 1 to 9` are one number each."""
    text = re.sub(r"(?<=\d)(\.0+)?( ?[xX×] ?\d+)?( *(#|//|\().*)?", "", "\n".join(lines))
    numbers = re.findall(r"\d+(?:,\d{3}\b)*", text)
    if len(numbers) < 3:  # Then its commas part numbers, and do not mark thousands.
        numbers = re.findall(r"\d+", text)
    return [int(number.replace(",", "")[:30]) for number in numbers[-3:]]


def is_first_row(cells: str, header: list[int]) -> bool:
    """Digits alone are a row if they have the right width, and cannot be the count of piles."""
    if len(header) < 3 or not re.fullmatch("[0-9]+", cells):
        return len(header) == 3 and ("." in cells or "@" in cells)
    is_count = re.fullmatch("0|[1-9][0-9]{0,6}", cells) and int(cells) <= header[2]
    return len(cells) == header[0] and not is_count


def read_rows(data: bytes) -> list[str]:
    """Return a yard's rows, checked and tidied. Rows beyond its size are left out."""
    text = text_of(data).replace("\ufeff", "").replace("…", "...")
    lines = [
        (number, line, cells)
        for number, line in enumerate(re.split("\r\n?|\n", text), 1)
        if (cells := re.sub(r"""[\s,;|"']""", "", line))
    ]
    for top, (_, _, cells) in enumerate(lines):
        header = header_numbers([line for _, line, _ in lines[max(0, top - 9) : top]])
        if is_first_row(cells, header):
            break
    else:
        raise JudgeError("expected the size, the acorns and the piles, and rows below them")
    size, rows = header[0], []
    for number, _, cells in lines[top : top + max(1, size)]:
        if len(cells) != size or re.search("[^.@0-9]", cells):
            raise JudgeError(f"line {number}: expected {size} cells, each a dot, a digit or @")
        rows.append(cells)
    if len(rows) < size:
        raise JudgeError(f"line {number}: expected {size} rows in all, not {len(rows)}")
    if "".join(rows).count("@") != 1:
        raise JudgeError(f"line {number}: expected exactly one squirrel (@) by now")
    return rows


def parse(data: bytes) -> State:
    """Return the start state of a yard file."""
    return start_state(read_rows(data))


def load(path: Path) -> tuple[bytes, State]:
    """Return a file's contents and its start state. It is read once, so it may be a pipe."""
    try:
        data = path.read_bytes()
        return data, parse(data)
    except OSError as error:
        raise JudgeError(f"cannot read {path}: {error.strerror}") from None
    except JudgeError as error:
        raise JudgeError(f"{path}, {error}") from None


# Running a program


class Run(NamedTuple):
    """What a program printed and how long it took; `fault` says why it gets no score."""

    output: str
    errors: str
    seconds: float
    fault: str


def type_in(keyboard: int, data: bytes) -> None:
    with suppress(OSError), open(keyboard, "wb") as pipe:  # The program is free not to read.
        pipe.write(data)


def record(screen: int, file: IO[bytes], echo: bool) -> None:
    """Copy a stream into a file until it ends, and on request to our own stderr."""
    with suppress(OSError, ValueError), open(screen, "rb", buffering=0) as stream:
        while chunk := stream.read(1 << 16):
            os.write(file.fileno(), chunk)
            if echo:
                print(chunk.decode(errors="replace"), end="", file=sys.stderr, flush=True)


def open_terminal() -> tuple[int, int]:
    """Return our end and the program's end of a pseudo-terminal that does not echo the yard."""
    if sys.platform == "win32":
        raise JudgeError("this system has no pseudo-terminals")
    import termios

    ours, theirs = os.openpty()
    modes = termios.tcgetattr(theirs)
    modes[3] &= ~termios.ECHO
    termios.tcsetattr(theirs, termios.TCSANOW, modes)
    return ours, theirs


def background(task: Callable[..., None], *arguments: object) -> threading.Thread:
    thread = threading.Thread(target=task, args=arguments, daemon=True)
    thread.start()
    return thread


def launch(command: Sequence[str], streams: list[int]) -> subprocess.Popen[bytes]:
    """Start a program on three streams, and close our copies of them."""
    stdin, stdout, stderr = streams
    try:
        return subprocess.Popen(
            command, stdin=stdin, stdout=stdout, stderr=stderr, start_new_session=True
        )
    except OSError as error:
        raise JudgeError(f"cannot run {command[0]}: {error.strerror}{hint(command)}") from None
    finally:
        for stream in set(streams):
            os.close(stream)


def hint(command: Sequence[str]) -> str:
    """Return what to type instead of a command that cannot run, if the slip is a common one."""
    words = command[0].split()
    if len(words) > 1 and shutil.which(words[0]):
        return f"; leave out the quotes: {shlex.join([*words, *command[1:]])}"
    if command[0].endswith(".py"):
        return f"; name the interpreter too: {shlex.join(['python3', *command])}"
    return ""


def supervise(process: subprocess.Popen[bytes], files: list[IO[bytes]], limit: float) -> str:
    """Wait for a program to end, and return its fault, if it has one."""
    deadline = time.monotonic() + limit
    while (status := process.poll()) is None:
        if time.monotonic() > deadline:
            return f"time is up: no answer within {limit:g} seconds"
        if any(os.fstat(file.fileno()).st_size > MAX_OUTPUT for file in files):
            return f"the program printed more than {MAX_OUTPUT >> 20} MiB"
        time.sleep(0.01)
    if status < 0:
        names = {number.value: number.name for number in signal.Signals}
        return f"the program crashed with signal {-status} ({names.get(-status, 'unnamed')})"
    return f"the program crashed with exit status {status}" if status else ""


def stop(process: subprocess.Popen[bytes]) -> None:
    """End a process and everything that it started."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/f", "/t", "/pid", str(process.pid)], capture_output=True)
    else:
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def run(
    command: Sequence[str], data: bytes, limit: float, console: str = "pipe", echo: bool = False
) -> Run:
    """Run a program on a yard, through a "pipe", one that stays "open", or a "terminal"."""
    with ExitStack() as cleanup:
        # Unlike pipes, files cannot be held up by a stray child.
        files: list[IO[bytes]] = [cleanup.enter_context(tempfile.TemporaryFile()) for _ in "12"]
        if console == "terminal":
            keyboard, theirs = open_terminal()
            streams, data = [theirs] * 3, data if data.endswith(b"\n") else data + b"\n"
            recorder = background(record, os.dup(keyboard), files[0], False)
        else:
            watched = echo and sys.stderr.isatty() and sys.platform != "win32"
            screen, stderr = open_terminal() if watched else os.pipe()
            stdin, keyboard = os.pipe()
            streams = [stdin, os.dup(files[0].fileno()), stderr]
            recorder = background(record, screen, files[1], echo)
        if console != "pipe":
            cleanup.callback(os.close, os.dup(keyboard))
        background(type_in, keyboard, data)
        began, process = time.monotonic(), launch(command, streams)
        try:
            fault, seconds = supervise(process, files, limit), time.monotonic() - began
        finally:
            stop(process)
        recorder.join(1)
        for file in files:
            file.seek(0)
        output, errors = (file.read().decode("latin-1") for file in files)
        return Run(output, errors, seconds, fault)


# The command line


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


def illustrate(path: Path, name: str, before: State, output: str) -> str:
    """Return a page that replays the run if the path ends in .html, else an SVG drawing."""
    try:
        if path.suffix.lower() in (".html", ".htm"):
            from player import page

            return page.build(
                name, before.size, before.acorns, before.squirrel, commands_in(output)
            )
        import picture
    except ImportError:
        raise JudgeError("--picture needs picture.py and player/ in the judge's folder") from None
    trail = [before.squirrel]
    after = replay(before, output, trail)
    captions = [
        f"{count} pile{'s' * (count != 1)}, score {show_score(score(state))}"
        for state, count in ((before, piles(before)), (after, piles(after)))
    ]
    captions[1] += f", {after.operations} operations"
    return picture.draw(before.size, before.acorns, after.acorns, trail, captions)


def parse_options(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Score a program on a yard.")
    option, console = parser.add_argument, parser.add_mutually_exclusive_group().add_argument
    option("--picture", type=Path, metavar="FILE", help="write a .html player or a .svg drawing")
    option("--time-limit", type=float, default=MINUTE, metavar="SECONDS", help="default: 60")
    console("--keep-open", action="store_true", help="leave stdin open after the last row")
    console("--console", action="store_true", help="run it wholly on a pseudo-terminal")
    option("yard", type=Path, help="the data file")
    option("command", nargs=argparse.REMAINDER, help="the program and its arguments")
    options = parser.parse_args(argv)
    if not options.command:
        parser.error("no command to judge; try: judge.py nuts.dat python3 prog.py")
    if options.command[0].startswith("-"):
        slip = options.command[: 1 + (options.command[0] in ("--picture", "--time-limit"))]
        line = shlex.join(["judge.py", *slip, str(options.yard), *options.command[len(slip) :]])
        parser.error(f"the judge's options go before the yard: {line}")
    if not options.time_limit > 0:
        parser.error("--time-limit must be above 0")
    return options


def judge(options: argparse.Namespace) -> None:
    """Run the program, and print its score."""
    data, before = load(options.yard)
    console = "terminal" if options.console else "open" if options.keep_open else "pipe"
    result = run(options.command, data, options.time_limit, console, echo=True)
    if result.fault:
        raise JudgeError(result.fault)
    if capitals := commands_in(result.errors):
        warning = f"capitals on stderr, which a judge may read as commands: {capitals[:40]}"
        print(f"judge: warning: {warning}", file=sys.stderr)
    print(report(before, replay(before, result.output), result.seconds))
    if path := options.picture:
        name = f"{options.yard.name}: {shlex.join(options.command)}"
        try:
            path.write_text(illustrate(path, name, before, result.output), encoding="utf-8")
        except OSError as error:
            raise JudgeError(f"cannot write {path}: {error.strerror}") from None


def main(argv: Sequence[str] | None = None) -> int:
    """Judge one run, and return the exit status."""
    try:
        judge(parse_options(argv))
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
