"""The result of a trial, and the JSON file that keeps a run's results.

Every older version of that file opens as it is. What it lacks stays unknown:

    version 3   lacks each result's `cpu_seconds` and `warnings`
    version 2   also its `depth`
    version 1   also its `digest`, `score` and `overrun`, and the run's `settings`;
                so its trials pair by name, seed and size
"""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any, NamedTuple

from judge import CRASHED, JudgeError

VERSION = 4
READABLE = 1, 2, 3, 4


class Result(NamedTuple):
    name: str
    seed: int = 0
    # This says why the trial failed. Its figures are known only if it has a `pile` too.
    fault: str = ""
    size: int = 0
    operations: int = 0
    best: int | None = None  # These are the fewest operations known.
    seconds: float = 0.0
    # This is the peak of the largest process, or 0 where the system does not tell.
    mebibytes: float = 0.0
    pile: str = ""  # This is a picture of the final pile, as a PNG file in base 64.
    # This hashes the yard's cells, however its file is written. It is empty if unknown.
    digest: str = ""
    score: float | None = None
    overrun: float = 0.0  # The solver took this many seconds beyond its time limit.
    depth: int | None = None  # This is the depth of the final pile.
    cpu_seconds: float | None = None  # This counts the solver and all its workers.
    warnings: str = ""  # These are the solver's warnings, one to a line.

    @property
    def family(self) -> str:
        return self.name.split("-")[0]

    @property
    def is_score_known(self) -> bool:
        """Is there a score, or surely none? Some saved crashes lack the one that they had."""
        return self.score is not None or bool(self.pile and not self.fault.startswith(CRASHED))

    @property
    def gap(self) -> float | None:
        """Percent of operations above the best known."""
        if self.fault or self.best is None:
            return None
        return percent(self.operations, self.best)


# What each field of a saved result may hold.
NUMBER = int, float
KINDS: dict[str, tuple[type, ...]] = {
    **dict.fromkeys(["name", "fault", "pile", "digest", "warnings"], (str,)),
    **dict.fromkeys(["seed", "size", "operations"], (int,)),
    **dict.fromkeys(["seconds", "mebibytes", "overrun"], NUMBER),
    **dict.fromkeys(["best", "depth"], (int, type(None))),
    **dict.fromkeys(["score", "cpu_seconds"], (*NUMBER, type(None))),
}


class SavedRun(NamedTuple):
    command: list[str]
    results: list[Result]
    # These settings may also sway the results. They are None if unknown.
    settings: dict[str, Any] | None = None


def percent(count: float, base: float) -> float:
    return 100 * (count - base) / max(base, 1)


def text(run: SavedRun) -> str:
    document = {
        "version": VERSION,
        "command": run.command,
        "settings": run.settings,
        "results": [result._asdict() for result in run.results],
    }
    return json.dumps(document, indent=1) + "\n"


def parse(data: bytes) -> SavedRun:
    """Return a saved run. Raise ValueError, KeyError or TypeError for any other data."""
    document = json.loads(data)
    if document["version"] not in READABLE:
        raise ValueError(f"its version is {document['version']}; we read up to {VERSION}")
    results = [Result(**row) for row in document["results"]]
    for result in results:
        for field, value in result._asdict().items():
            if not isinstance(value, KINDS[field]):
                raise ValueError(f"a result's {field} is {value!r}")
    settings = document.get("settings")
    command = [str(word) for word in document["command"]]
    return SavedRun(command, results, None if settings is None else dict(settings))


def is_run(data: bytes) -> bool:
    try:
        parse(data)
    except (ValueError, KeyError, TypeError):
        return False
    return True


def load(path: Path) -> SavedRun:
    try:
        return parse(path.read_bytes())
    except OSError as error:
        raise JudgeError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, KeyError, TypeError) as error:
        raise JudgeError(f"{path} is not a run saved with --json: {error}") from None
