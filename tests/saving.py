"""Save a file without losing one. Each refusal is an OSError whose message says why."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Callable, Iterable


def check_output(
    path: Path, kind: str, is_kind: Callable[[bytes], bool], inputs: Iterable[str | Path]
) -> None:
    """Refuse to write over an input, or over a file whose contents are of another kind."""
    if not path.parent.is_dir():
        raise OSError(f"cannot write {path}: no such folder")
    if path.is_dir():
        raise OSError(f"cannot write {path}: it is a folder")
    if not path.is_file():
        return
    if any(os.path.exists(name) and path.samefile(name) for name in inputs):
        raise OSError(f"will not replace {path}: it is an input of this run")
    old = path.read_bytes()
    if old and not is_kind(old):
        raise OSError(f"will not replace {path}: it is not {kind}; choose another name")


def write_whole(path: Path, text: str) -> None:
    """Replace a file in one step, so that it is never found half written."""
    try:
        if path.exists() and not path.is_file():  # It is a device, such as /dev/stdout.
            path.write_text(text, encoding="utf-8")
        else:
            replace_file(Path(os.path.realpath(path)), text)
    except OSError as error:
        raise OSError(f"cannot write {path}: {error.strerror}") from None


def replace_file(path: Path, text: str) -> None:
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with draft.open("w", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
