"""Put the player's files and one run together into a single page."""

from __future__ import annotations

import json
from base64 import b64encode
from pathlib import Path
from string import Template
from typing import Mapping

HERE = Path(__file__).resolve().parent


def embedded(path: Path, kind: str) -> str:
    return f"data:{kind};charset=utf-8;base64,{b64encode(path.read_bytes()).decode()}"


def safe_json(value: object) -> str:
    """Return JSON with no `<` in it, so that no text can end the script that holds it."""
    return json.dumps(value).replace("<", "\\u003c")


def build(
    title: str,
    size: int,
    acorns: Mapping[tuple[int, int], int],
    start: tuple[int, int],
    commands: str,
) -> str:
    """Return the page. Its style and its modules are in it as data URLs, so it loads nothing."""
    cells = "".join(str(acorns.get((x, y), 0)) for y in range(size) for x in range(size))
    run = {"title": title, "size": size, "cells": cells, "start": start, "commands": commands}
    modules = {path.stem: embedded(path, "text/javascript") for path in sorted(HERE.glob("*.js"))}
    scripts = [
        f'<script type="application/json" id="run">{safe_json(run)}</script>',
        f'<script type="importmap">{safe_json({"imports": modules})}</script>',
        '<script type="module">import "controls";</script>',
    ]
    template = Template((HERE / "player.html").read_text("utf-8"))
    style = embedded(HERE / "player.css", "text/css")
    return template.substitute(style=style, scripts="\n".join(scripts))
