"""What may sway a run's results besides its command: the flags, the source and the machine."""

from __future__ import annotations

import argparse
import hashlib
import os
import platform
from contextlib import suppress
from pathlib import Path
from typing import Any

from benchmark.results import SavedRun

DEFAULT = "default"
FLAGS = {"time limit": "--time-limit", "jobs": "--jobs", "iterations": "--iterations"}
DIGEST_LENGTH = 12


def source(command: list[str]) -> str:
    """Return a short SHA-256 of each file that a command names, or else of its program."""
    files = [word for word in command[1:] if os.path.isfile(word)]
    digests = []
    for file in files or command[:1]:
        with suppress(OSError):
            digests.append(hashlib.sha256(Path(file).read_bytes()).hexdigest()[:DIGEST_LENGTH])
    return " ".join(digests) or "unknown"


def of_run(options: argparse.Namespace) -> dict[str, object]:
    """Return the settings to save with a run that starts now."""
    return {
        "source": source(options.command),
        "time limit": DEFAULT if options.time_limit is None else options.time_limit,
        "iterations": DEFAULT if options.iterations is None else options.iterations,
        "simulated cores": options.cores or "none",
        "any depth": options.any_depth,
        "trials at once": options.parallel or 1,
        "jobs": 1 if options.parallel else DEFAULT,
        "cores": os.cpu_count(),
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
    }


def in_effect(settings: dict[str, Any], command: list[str]) -> dict[str, Any]:
    """Return saved settings, with the command's own flags where the benchmark gave none."""
    words = [part for word in command for part in word.split("=", 1)]
    values = dict(zip(words, words[1:]))
    result = dict(settings)
    for name, flag in FLAGS.items():
        if result.get(name) == DEFAULT:
            with suppress(KeyError, ValueError):
                result[name] = int(values[flag]) if values[flag].isdigit() else float(values[flag])
    return result


def have_one_limit(*runs: SavedRun) -> bool:
    """Were some runs limited by the clock alone, and given the same time and the same jobs?"""
    used = [in_effect(run.settings or {}, run.command) for run in runs]
    limits = {(one.get("time limit"), one.get("jobs")) for one in used}
    return len(limits) == 1 and all(one.get("iterations") == DEFAULT for one in used)
