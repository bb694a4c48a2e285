"""What may sway a run's results besides its command: the flags, the source and the machine."""

from __future__ import annotations

import argparse
import hashlib
import os
import platform
from contextlib import suppress
from pathlib import Path

DEFAULT = "default"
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
