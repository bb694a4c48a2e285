"""The result of a trial, and the JSON file that keeps a run's results."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import NamedTuple, Sequence

from judge import JudgeError

VERSION = 1


class Result(NamedTuple):
    name: str
    seed: int = 0
    fault: str = ""  # why the trial failed; its figures then mean nothing
    size: int = 0
    operations: int = 0
    best: int | None = None  # the fewest operations known
    seconds: float = 0.0
    mebibytes: float = 0.0  # the peak of the largest process; 0 where the system does not tell
    pile: str = ""  # a picture of the final pile: a PNG file in base 64

    @property
    def family(self) -> str:
        return self.name.split("-")[0]

    @property
    def gap(self) -> float | None:
        """Percent of operations above the best known."""
        return None if self.fault or self.best is None else percent(self.operations, self.best)


def percent(count: float, base: float) -> float:
    return 100 * (count - base) / max(base, 1)


def write_whole(path: Path, text: str) -> None:
    """Replace a file in one step, so that it is never found half written."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with draft.open("w", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise JudgeError(f"cannot write {path}: {error.strerror}") from None
    finally:
        if draft.exists():
            draft.unlink()


def save(path: Path, command: Sequence[str], results: list[Result]) -> None:
    rows = [result._asdict() for result in results]
    run = {"version": VERSION, "command": list(command), "results": rows}
    write_whole(path, json.dumps(run, indent=1) + "\n")


def load(path: Path) -> list[Result]:
    try:
        run = json.loads(path.read_bytes())
        if run["version"] != VERSION:
            raise ValueError(f"its version is {run['version']}, not {VERSION}")
        results = [Result(**row) for row in run["results"]]
        if not all(
            isinstance(n, int) for r in results for n in (r.operations, r.best or 0, r.seed)
        ):
            raise ValueError("a count is not a whole number")
        return results
    except OSError as error:
        raise JudgeError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, KeyError, TypeError) as error:
        raise JudgeError(f"{path} is not a run saved with --json: {error}") from None
