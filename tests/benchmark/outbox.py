"""Saves a run's files as it goes. One that cannot be written neither ends the run nor is lost."""

from __future__ import annotations

import tempfile
from pathlib import Path

from judge import complain
from saving import write_whole


class Outbox:
    def __init__(self) -> None:
        # This holds the latest text of each file that could not be written.
        self.waiting: dict[Path, str] = {}

    def write(self, path: Path, text: str) -> None:
        self.waiting[path] = text
        try:
            write_whole(path, text)
        except OSError:
            return
        del self.waiting[path]

    def close(self) -> bool:
        """Try the waiting files once more, or else put them elsewhere. Are all in their places?"""
        are_in_place = True
        for path, text in self.waiting.items():
            try:
                write_whole(path, text)
            except OSError as error:
                are_in_place = False
                complain(f"bench: {error}")
                spare = Path(tempfile.mkdtemp(prefix="nut-bench-"), path.name)
                write_whole(spare, text)
                complain(f"bench: it is kept in {spare}")
        return are_in_place
