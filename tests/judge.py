#!/usr/bin/env python3
"""Run a command on a yard and score what it prints, by the contest's statement.

    python3 judge.py [OPTION ...] YARD COMMAND [ARGUMENT ...]

Where the organisers' own judge would give another score, or none, it says so.
It shares no code with the solver, and needs no other file unless it draws a picture.
"""

from __future__ import annotations

import argparse
import codecs
import errno
import json
import os
import queue
import re
import shlex
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import ExitStack, contextmanager, suppress
from fractions import Fraction
from pathlib import Path
from typing import IO, Callable, Iterator, NamedTuple, NoReturn, Sequence, Tuple

__all__ = ["main"]

Point = Tuple[int, int]
MINUTE = 60.0
# This many bytes hold the longest answers for wide yards, and are well short of a full disk.
MAX_OUTPUT = 1 << 30
MAX_EVIDENCE = 1 << 20  # Of a program that we had to end, we read only so many bytes of a stream.
LOCAL_MODES = 3  # This is their index among a terminal's attributes.
POLL = 0.01  # We look at a running program once in this many seconds.
PATIENCE = 5.0  # Ending a program may take this many seconds.
STOP_SIGNALS = "SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK"  # Each system has some.
STEPS = {"N": (0, -1), "E": (1, 0), "S": (0, 1), "W": (-1, 0)}
FLOOD_ORDER = "NWES"  # The organisers' judge tries a cell's neighbours in this order.
DEEPEST_FLOOD = 996  # Their judge survives a flood of this depth.
CRASHED = "the program crashed"
NOT_UTF8 = "the program has written bytes that are not UTF-8"


class JudgeError(Exception):
    """There is no score to give. The message says why."""


# The rules


class State(NamedTuple):
    """A yard at some moment, and what the squirrel has done to get there."""

    size: int
    acorns: dict[Point, int]  # This lists only the cells that are not empty.
    squirrel: Point
    holding: bool = False
    operations: int = 0
    wasted: int = 0  # This many operations had no effect.
    bumps: int = 0  # This many of those were steps against the fence.
    trips: int = 0  # This many acorns were picked up and dropped again.
    loaded: int = 0  # This many steps were made with an acorn.


def start_state(rows: list[str]) -> State:
    acorns = {}
    for y, row in enumerate(rows):
        for x, mark in enumerate(row):
            if mark == "@":
                squirrel = x, y
            elif mark not in ".0":
                acorns[x, y] = int(mark)
    return State(len(rows), acorns, squirrel)


def commands_in(output: str) -> str:
    """Return the characters that count; the rest are skipped."""
    return re.sub("[^NESWPD]+", "", output)


def replay(start: State, output: str, trail: list[Point] | None = None) -> State:
    """Return the state after a program's output. The end of each straight walk goes into `trail`.

    Such a walk is taken at once, since an answer for a wide yard may have 200 million steps.
    """
    acorns = dict(start.acorns)
    here = start.squirrel
    holding = False
    idle = bumps = trips = loaded = 0
    commands = commands_in(output)
    for found in re.finditer("N+|E+|S+|W+|P|D", commands):
        letters = found[0]
        if letters[0] in STEPS:
            x, y = here
            east, south = STEPS[letters[0]]
            along = x if east else y
            to_fence = start.size - 1 - along if east + south > 0 else along
            steps = min(len(letters), to_fence)
            here = x + east * steps, y + south * steps
            loaded += holding * steps
            bumps += len(letters) - steps
            if trail is not None:
                trail.append(here)
        elif letters == "P" and not holding and acorns.get(here):
            acorns[here] -= 1
            holding = True
        elif letters == "D" and holding:
            acorns[here] = acorns.get(here, 0) + 1
            holding = False
            trips += 1
        else:
            idle += 1
    left = {point: count for point, count in acorns.items() if count}
    return State(start.size, left, here, holding, len(commands), idle + bumps, bumps, trips, loaded)


def pile_depths(state: State) -> list[int]:
    """Return each pile's depth: the longest chain of calls in the organisers' recursive flood."""
    unvisited = set(state.acorns)
    last_to_first = [STEPS[heading] for heading in reversed(FLOOD_ORDER)]
    depths = []
    for first in sorted(state.acorns):  # This goes column by column.
        deepest = 0
        calls = [(first, 1)]
        while calls:
            (x, y), depth = calls.pop()
            if (x, y) in unvisited:
                unvisited.remove((x, y))
                deepest = max(deepest, depth)
                around = [(x + east, y + south) for east, south in last_to_first]
                calls += [(cell, depth + 1) for cell in around if cell in unvisited]
        if deepest:
            depths.append(deepest)
    return depths


def count_acorns(state: State) -> int:
    """A carried acorn counts as an acorn, in no pile."""
    return sum(state.acorns.values()) + (1 if state.holding else 0)


def tidiness(acorns: int, size: int, piles: int) -> Fraction:
    """Return the score's first term, from which the operations are taken."""
    return Fraction(2 * acorns * size**3, 3 * piles) if piles else Fraction(0)


class Tally(NamedTuple):
    """What one flood tells of a state."""

    piles: int  # A pile is a group of cells that are joined through their sides.
    depth: int  # This is the depth of the deepest pile.
    score: Fraction  # This is the score by the contest's statement.


def tally(state: State) -> Tally:
    depths = pile_depths(state)
    points = tidiness(count_acorns(state), state.size, len(depths)) - state.operations
    return Tally(len(depths), max(depths, default=0), points / (2 if state.holding else 1))


def show_score(value: Fraction) -> str:
    """Return a score with two exact decimals, however large it is."""
    whole, cents = divmod(abs(round(value * 100)), 100)
    return f"{'-' if value < 0 else ''}{whole}.{cents:02}"


def their_acorns(data: bytes, size: int) -> int:
    """Read a yard's file as the organisers' judge does, and return its count of acorns.

    That judge takes the second word of each of the first three lines as a number. Of the later
    lines that are not empty, it looks at the first N characters of the first N.
    """
    try:
        lines = re.split("\r\n?|\n", data.decode())
        their_size, acorns, _ = (int(line.split()[1]) for line in lines[:HEADER])
    except (ValueError, IndexError):
        example = "'size 3', 'acorns 3', 'piles 2'"
        raise JudgeError(f"no score: it needs a header as in {example}, and UTF-8") from None
    rows = [(number, line) for number, line in enumerate(lines, 1) if number > HEADER and line]
    for number, line in rows[:their_size]:
        if mark := re.search("[^.@0-9]", f"{line}\n"[:their_size]):  # A short row fails too.
            raise JudgeError(f"no score: it takes {mark[0]!a} in line {number} for a cell")
    if their_size != size:
        raise JudgeError(f"another score, or none: it reads a yard of size {their_size}")
    return acorns


def their_verdict(data: bytes, state: State, found: Tally, is_utf8: bool = True) -> str:
    """Return the score that the organisers' judge gives a run, and why, if ours is another."""
    if not is_utf8:
        return f"no score: {NOT_UTF8}"
    try:
        acorns = their_acorns(data, state.size)
    except JudgeError as error:
        return str(error)
    if found.depth > DEEPEST_FLOOD:
        return f"no score: its recursion fails on a pile deeper than {DEEPEST_FLOOD}"
    if not found.piles:
        return "no score: it divides by zero when there is no pile"

    free = state.wasted - state.bumps
    theirs = int(tidiness(acorns, state.size, found.piles) - (state.operations - free))
    if theirs == int(found.score):
        return str(theirs)
    reasons = {
        "a pick or drop with no effect is free": free > 0,
        "a held acorn does not halve the score": state.holding,
        "it takes the header's count of acorns": acorns != count_acorns(state),
    }
    return f"{theirs}: {'; '.join(reason for reason, holds in reasons.items() if holds)}"


# Reading a yard. The solver's reading is the rule, and a test holds this one to it.

MAX_SIZE = 1000
MAX_LINE = 100_000  # A line may have this many characters, with its ending.
MAX_PREAMBLE = 10_000  # This limits the characters above the grid plus the count of all lines.
HEADER = 3  # The header has three numbers: the size, the acorns and the piles.
FILLER = r"""[\s,;|"']"""  # Typists and spreadsheets put these between cells.
CONTROL = r"[\x00-\x08\x0e-\x19]"  # No text file holds these characters.
PLAIN_NUMBER = r"\d{1,12}"
GROUPED_NUMBER = PLAIN_NUMBER + r"(?:,\d{3}\b){0,3}"  # This matches 1,287.
AFTER_NUMBER = (
    r"(?:\.0+)?"  # A number may be written 5.0.
    r"(?: ?[xX\u00d7] ?\d+)?"  # A size may be written 5x5, also with a multiplication sign.
    r"(?: *(?:#|//|\().*)?"  # A comment may follow.
)
RETYPED = {
    0x2026: "...",  # Editors make this ellipsis of three dots.
    0xDC85: "...",  # This is that ellipsis in Windows-1252, which UTF-8 cannot decode.
    0xDCA0: " ",  # This is a hard space in Windows-1252.
    0xFEFF: "",  # This is a byte-order mark.
}


def lines_of(data: bytes) -> list[str]:
    """Return a file's lines. Half a character at the very end is left out, as by the solver."""
    decoder = codecs.getincrementaldecoder(json.detect_encoding(data))("surrogateescape")
    try:
        return re.split("\r\n?|\n", decoder.decode(data).translate(RETYPED))
    except UnicodeError:
        raise JudgeError("line 1: expected a yard, not binary data") from None


def header_in(preamble: str) -> list[int]:
    """Return the last three numbers above the grid. Commas mark thousands if that leaves three."""
    numbers = re.findall(f"({GROUPED_NUMBER}){AFTER_NUMBER}", preamble)
    if len(numbers) < HEADER:
        numbers = re.findall(f"({PLAIN_NUMBER}){AFTER_NUMBER}", preamble)
    return [int(number.replace(",", "")) for number in numbers[-HEADER:]]


def is_first_row(line: str, cells: str, header: list[int]) -> bool:
    """A row with a slip in it is still a row. A sentence is none, nor is the count of piles."""
    if len(header) < HEADER:
        is_all_cells = re.fullmatch("[.@0-9]+", cells) is not None
        return is_all_cells and (".." in cells or "@" in cells)
    marks = len(re.findall("[.@]", cells))
    others = len(re.findall("[^.@0-9]", cells))
    has_the_width = len(cells) == header[0]
    if marks:
        return marks > others or (has_the_width and line.strip() == cells)
    could_be_piles = re.fullmatch("0|[1-9][0-9]{0,6}", cells) and int(cells) <= header[-1]
    return has_the_width and len(cells) > 1 and not others and not could_be_piles


def unmet(header: list[int], cells: str, squirrels: int, row: int) -> str:
    """Return what was expected of a row and is not so, or "". `squirrels` counts this row's too."""
    if len(header) < HEADER:
        return "the size, the acorns and the piles above the grid"
    size = header[0]
    if not 1 <= size <= MAX_SIZE:
        return f"a size from 1 to {MAX_SIZE}"
    if len(cells) != size or re.search("[^.@0-9]", cells):
        return f"{size} cells, each a dot, a digit or @"
    if squirrels > 1 or (row == size and not squirrels):
        return "exactly one squirrel (@) by now"
    return ""


def read_rows(data: bytes) -> list[str]:
    """Return a yard's rows, checked and tidied. Rows beyond its size are left out."""
    preamble = ""
    header: list[int] = []
    rows: list[str] = []
    squirrels = 0
    last = 0  # This is the number of the last line that is not blank.
    for number, line in enumerate(lines_of(data), 1):
        is_long = len(line) >= MAX_LINE or len(preamble) + number > MAX_PREAMBLE
        if is_long or re.search(CONTROL, line):
            raise JudgeError(f"line {number}: expected a yard, not binary data or a long text")
        cells = re.sub(FILLER, "", line)
        if not cells:
            continue
        last = number
        if not rows and not is_first_row(line, cells, header):
            preamble += "\n" + line
            header = header_in(preamble)
            continue
        rows.append(cells)
        squirrels += cells.count("@")
        expected = unmet(header, cells, squirrels, len(rows))
        if expected:
            raise JudgeError(f"line {number}: expected {expected}")
        if len(rows) == header[0]:
            return rows
    if rows:
        raise JudgeError(f"line {last}: expected {header[0]} rows in all, not {len(rows)}")
    wanted = "expected the size, the acorns and the piles, and then rows"
    raise JudgeError(f"line {last}: {wanted}" if last else "the input is empty")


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
    """What a program printed and how long it took; `fault` says what went wrong."""

    output: str
    errors: str
    seconds: float
    fault: str
    is_refused: bool  # Did it break a limit? Then its output is no answer, and may be cut short.
    is_utf8: bool  # Can the organisers' judge decode both streams?


def type_in(keyboard: int, data: bytes) -> None:
    with suppress(OSError), open(keyboard, "wb") as pipe:  # The program is free not to read.
        pipe.write(data)


def echo_to_stderr(chunks: queue.SimpleQueue[bytes]) -> None:
    """Copy a program's stderr to ours, until an empty chunk comes.

    This runs aside, so that a paused or slow terminal holds up neither the program nor its clock.
    """
    if is_watched():
        complain("judge: waiting for the program's answer")
    for text in codecs.iterdecode(iter(chunks.get, b""), "utf-8", "replace"):
        write(sys.stderr, text)


def is_watched() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


class Recorder:
    """Copies a stream into a file, which no stray child can hold up, and on request to an echo."""

    def __init__(self, screen: int, file: IO[bytes], echo: queue.SimpleQueue[bytes] | None) -> None:
        self.file = file
        self.failure: OSError | None = None
        self.thread = background(self.record, screen, echo)

    def record(self, screen: int, echo: queue.SimpleQueue[bytes] | None) -> None:
        # A terminal ends with an OSError, and our file may be closed before a stray child is done.
        with suppress(OSError, ValueError), open(screen, "rb", buffering=0) as stream:
            while chunk := stream.read(1 << 16):
                if echo:
                    echo.put(chunk)
                try:
                    while chunk:
                        chunk = chunk[os.write(self.file.fileno(), chunk) :]
                except OSError as error:
                    self.failure = error
                    return

    def text(self, most: int) -> str:
        """Return so many bytes of the stream, or all for -1, once the program has ended."""
        self.thread.join(1)
        if self.failure:
            place = f"in {tempfile.gettempdir()}: {self.failure.strerror}"
            raise JudgeError(f"cannot keep the program's output {place}")
        self.file.seek(0)
        return self.file.read(most).decode(errors="surrogateescape")


def open_terminal() -> tuple[int, int]:
    """Return our end and the program's end of a pseudo-terminal that does not echo the yard."""
    if sys.platform == "win32":
        raise JudgeError("this system has no pseudo-terminals")
    import termios

    ours, theirs = os.openpty()
    modes = termios.tcgetattr(theirs)
    modes[LOCAL_MODES] &= ~termios.ECHO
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
        raise JudgeError(f"cannot run {command[0]}: {error.strerror}") from None
    finally:
        for stream in set(streams):
            os.close(stream)


def typed(words: Sequence[str]) -> str:
    """Return a command as one would type it on this system, with its words quoted."""
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def supervise(process: subprocess.Popen[bytes], files: list[IO[bytes]], limit: float) -> str:
    """Wait for a program to end. If it breaks a limit first, return which."""
    began = time.monotonic()
    while process.poll() is None:
        if time.monotonic() - began > limit:
            return f"time is up: no answer within {limit:g} seconds"
        if any(os.fstat(file.fileno()).st_size > MAX_OUTPUT for file in files):
            return f"the program printed more than {MAX_OUTPUT >> 20} MiB"
        time.sleep(POLL)
    return ""


def crash_of(status: int) -> str:
    """Return the crash that an exit status tells of, if any."""
    if status < 0:
        names = {number.value: number.name for number in signal.Signals}
        return f"{CRASHED} with signal {-status} ({names.get(-status, 'unnamed')})"
    return f"{CRASHED} with exit status {status}" if status else ""


@contextmanager
def signals_held() -> Iterator[None]:
    """Put off the signals that stop us until the block ends, so that none can orphan a program."""
    arrived: list[int] = []
    try:
        with ExitStack() as restore:
            for number in stop_signals():
                with suppress(ValueError):  # Only the main thread gets signals.
                    old = signal.signal(number, lambda number, _: arrived.append(number))
                    restore.callback(signal.signal, number, old)
            yield
    finally:
        if arrived:
            signal.raise_signal(arrived[0])


def stop_signals() -> list[int]:
    """Return the signals that ask us to stop, except those that we were told to ignore (nohup)."""
    numbers = [getattr(signal, name) for name in STOP_SIGNALS if hasattr(signal, name)]
    return [number for number in numbers if signal.getsignal(number) not in (signal.SIG_IGN, None)]


def run_script(main: Callable[[], int]) -> NoReturn:
    """Run a tool. Each signal to stop acts like Ctrl-C, so the tool leaves through its cleanup.

    It then ends by that signal, or a shell would take it for handled, and go on with its loop.
    """

    def interrupt(number: int, _: object) -> None:
        arrived.append(number)
        raise KeyboardInterrupt

    arrived: list[int] = []
    for number in stop_signals():
        signal.signal(number, interrupt)
    status = main()
    if arrived:
        signal.signal(arrived[0], signal.SIG_DFL)
        signal.raise_signal(arrived[0])
    sys.exit(status)


def end_family(process: subprocess.Popen[bytes]) -> None:
    """End a process and everything that it has started."""
    if sys.platform == "win32":
        command = ["taskkill", "/f", "/t", "/pid", str(process.pid)]
        subprocess.run(command, capture_output=True, timeout=PATIENCE)
    else:
        os.killpg(process.pid, signal.SIGKILL)


def stop(process: subprocess.Popen[bytes]) -> None:
    """End a program, and collect it. This never waits for long."""
    with signals_held():
        for step in lambda: end_family(process), process.kill, lambda: process.wait(PATIENCE):
            with suppress(OSError, subprocess.TimeoutExpired):
                step()


def wire(console: str, echo: bool) -> tuple[list[int], int, list[int]]:
    """Return a program's three streams, our end of its stdin, and our ends of the other two."""
    if console == "terminal":
        keyboard, theirs = open_terminal()
        return [theirs] * 3, keyboard, [os.dup(keyboard)]
    stdin, keyboard = os.pipe()
    answer, stdout = os.pipe()
    watched = echo and is_watched() and sys.platform != "win32"
    messages, stderr = open_terminal() if watched else os.pipe()
    return [stdin, stdout, stderr], keyboard, [answer, messages]


def run(
    command: Sequence[str], data: bytes, limit: float, console: str = "pipe", echo: bool = False
) -> Run:
    """Run a program on a yard, through a "pipe", one that stays "open", or a "terminal"."""
    if console == "terminal" and not data.endswith(b"\n"):
        data += b"\n"
    with ExitStack() as cleanup:
        files: list[IO[bytes]] = [cleanup.enter_context(tempfile.TemporaryFile()) for _ in range(2)]
        streams, keyboard, screens = wire(console, echo)
        chunks: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        if echo:
            cleanup.callback(background(echo_to_stderr, chunks).join)
            cleanup.callback(chunks.put, b"")
        copies = None, chunks if echo else None
        recorders = list(map(Recorder, screens, files, copies))
        if console != "pipe":
            cleanup.callback(os.close, os.dup(keyboard))
        background(type_in, keyboard, data)
        began = time.monotonic()
        with ExitStack() as running:
            with signals_held():
                process = launch(command, streams)
                running.callback(stop, process)
            refusal = supervise(process, files, limit)
            seconds = time.monotonic() - began
        texts = [recorder.text(MAX_EVIDENCE if refusal else -1) for recorder in recorders]
        output, errors = [*texts, ""][:2]  # A terminal is one stream.
        is_utf8 = not any(re.search("[\udc80-\udcff]", text) for text in texts)
        fault = refusal or crash_of(process.returncode)
        return Run(output, errors, seconds, fault, bool(refusal), is_utf8)


# Printing, to a reader who may have left

# These mean a closed pipe, a closed pipe on Windows, and a closed terminal.
NOBODY_READS = errno.EPIPE, errno.EINVAL, errno.EIO


def write(stream: IO[str], text: str) -> bool:
    """Write a text at once. Return False if its reader has just left, as `head` does."""
    try:
        if stream:  # Or `print` would take stdout for a closed stderr.
            print(text, end="", file=stream, flush=True)
    except OSError as error:
        if error.errno not in NOBODY_READS and stream is not sys.stderr:
            raise
        with open(os.devnull, "w") as nowhere:  # Python flushes once more as it ends.
            os.dup2(nowhere.fileno(), stream.fileno())
        return False
    return True


def check_stdout() -> None:
    """Refuse to work for a result that nobody could see."""
    if sys.stdout is None:
        raise JudgeError("cannot print: stdout is closed")


def say(*lines: str) -> bool:
    return write(sys.stdout, "".join(f"{line}\n" for line in lines))


def complain(line: str) -> None:
    write(sys.stderr, f"{line}\n")


# Pictures, for which the judge needs the other tools

PAGE_ENDINGS = ".html", ".htm"
MAX_PICTURED = 10_000_000  # A picture of more commands would be too large to open.


def is_picture(old: bytes) -> bool:
    """Did --picture write this? A page or a drawing from elsewhere is somebody's work."""
    is_drawing = old.startswith(b"<svg") and b"<title>Before: " in old
    is_player = old.startswith(b"<!doctype html>") and b'type="application/json" id="run"' in old
    return is_drawing or is_player


def caption(state: State) -> str:
    piles, _, score = tally(state)
    noun = "pile" if piles == 1 else "piles"
    return f"{piles} {noun}, score {show_score(score)}"


def illustrator(path: Path, inputs: list[str]) -> Callable[[str, State, str], None]:
    """Check that a picture can be saved. Return what saves it, given a title, a yard and an output.

    The picture is a page that replays the run if the path ends in .html, and else an SVG drawing.
    """
    try:
        import picture
        import saving
        from player import page
    except ImportError:
        raise JudgeError("--picture needs picture.py, saving.py and player/ beside it") from None
    saving.check_output(path, "a picture from this judge", is_picture, inputs)
    if path.suffix.lower() not in (*PAGE_ENDINGS, ".svg", ""):  # /dev/stdout has no ending.
        raise JudgeError(f"--picture writes .html or .svg, not {path.suffix}")

    def illustrate(title: str, before: State, output: str) -> None:
        commands = commands_in(output)
        if len(commands) > MAX_PICTURED:
            raise JudgeError(f"--picture draws up to {MAX_PICTURED} commands, not {len(commands)}")
        if path.suffix.lower() in PAGE_ENDINGS:
            text = page.build(title, before.size, before.acorns, before.squirrel, commands)
        else:
            trail = [before.squirrel]
            after = replay(before, commands, trail)
            captions = [caption(before), f"{caption(after)}, {after.operations} operations"]
            text = picture.draw(before.size, before.acorns, after.acorns, trail, captions)
        saving.write_whole(path, text)

    return illustrate


# The command line


def report(data: bytes, before: State, after: State, seconds: float, is_utf8: bool = True) -> str:
    halved = " (halved: still holding an acorn)" if after.holding else ""
    wasted = f" ({after.wasted} wasted)" if after.wasted else ""
    handling = 2 * after.trips + after.holding
    first = tally(before)
    last = tally(after)
    rows = [
        ("score before", show_score(first.score)),
        ("piles before", first.piles),
        ("score", show_score(last.score) + halved),
        ("piles", last.piles),
        ("depth", last.depth),
        ("trips", after.trips),
        ("operations", f"{after.operations}{wasted}"),
        ("  picks and drops", handling),
        ("  steps loaded", after.loaded),
        ("  steps empty", after.operations - handling - after.loaded - after.wasted),
        ("  with no effect", after.wasted),
        ("seconds", f"{seconds:.2f}"),
    ]
    lines = [f"{name + ':':13} {value}" for name, value in rows]
    verdict = their_verdict(data, after, last, is_utf8)
    if verdict != str(int(last.score)):
        lines.append(f"the organisers' judge would give {verdict}")
    return "\n".join(lines)


def parse_options(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Score a program on a yard.")
    option = parser.add_argument
    console = parser.add_mutually_exclusive_group().add_argument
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
        parser.error(f"{options.command[0]} is no command; the judge's options go before the yard")
    if not options.time_limit > 0:
        parser.error("--time-limit must be above 0")
    return options


def judge(options: argparse.Namespace) -> None:
    """Run the program, and print its score."""
    if options.picture:
        illustrate = illustrator(options.picture, [options.yard, *options.command])
    else:
        check_stdout()
    data, before = load(options.yard)
    console = "open" if options.keep_open else "pipe"
    if options.console:
        console = "terminal"
    result = run(options.command, data, options.time_limit, console, echo=True)
    if result.is_refused:
        raise JudgeError(result.fault)
    after = replay(before, result.output)
    if result.fault:
        theirs = their_verdict(data, after, tally(after), result.is_utf8)
        raise JudgeError(f"{result.fault}; the organisers' judge ignores that, and gives {theirs}")
    capitals = commands_in(result.errors)
    if capitals:
        warning = f"capitals on stderr, which a judge may read as commands: {capitals[:40]}"
        complain(f"judge: warning: {warning}")
    say(report(data, before, after, result.seconds, result.is_utf8))
    if options.picture:
        illustrate(f"{options.yard.name}: {typed(options.command)}", before, result.output)


def main(argv: Sequence[str] | None = None) -> int:
    """Judge one run, and return the exit status."""
    try:
        judge(parse_options(argv))
    except (JudgeError, OSError) as error:
        complain(f"judge: {error}")
        return 1
    except KeyboardInterrupt:
        complain("judge: interrupted")
        return 130
    return 0


if __name__ == "__main__":
    run_script(main)
