"""A page that shows two runs' gaps yard by yard, with their final piles side by side."""

from __future__ import annotations

import math
from html import escape
from pathlib import Path
from string import Template
from typing import Sequence

from benchmark.pairing import Pairing, Pairs
from benchmark.results import Result
from benchmark.tables import cpu_time, signed
from benchmark.thumbnail import PALETTE

HERE = Path(__file__).resolve().parent


def figure(run: str, results: list[Result], means: str) -> str:
    """Return a run's worst pile on a yard, since that is where a fault shows."""
    worst = max(results, key=lambda result: (bool(result.fault), result.operations))
    cause = worst.fault.partition("\n")[0]
    outcome = f"which fails: {cause}" if cause else f"with {worst.operations} operations"
    lines = f"{run}: {means}CPU {cpu_time(results)}.", f"Its worst is seed {worst.seed}, {outcome}."
    caption = "<br>".join(map(escape, lines))
    image = f'<img src="data:image/png;base64,{escape(worst.pile)}" alt="The final pile">'
    return f"<figure>{image if worst.pile else ''}<figcaption>{caption}</figcaption></figure>"


def section(pairs: Pairs, names: Sequence[str]) -> str:
    solved = pairs.solved()
    change = "no seed solved by both"
    means = ["", ""]
    if solved.old:
        change = signed(solved.change())
        both = zip(solved.counts(), solved.gaps())
        means = [f"mean {count:.1f} operations, gap {signed(gap)}, " for count, gap in both]
    figures = "".join(map(figure, names, (pairs.old, pairs.new), means))
    return f"<section><h2>{escape(f'{pairs.name}: {change}')}</h2>{figures}</section>"


def is_report(data: bytes) -> bool:
    return data.startswith(b"<!doctype html>") and b"Gaps are means over the seeds." in data


def build(pairing: Pairing, verdict: str, findings: Sequence[str], names: Sequence[str]) -> str:
    """Return the page. Yards with a failure come first, and then those that changed most."""
    yards = sorted(
        pairing.yards(),
        key=lambda pairs: -abs(pairs.change()) if pairs.solved() == pairs else -math.inf,
    )
    meanings = zip(PALETTE[1:], ("cleared", "filled", "acorns that stay"))
    return Template((HERE / "report.html").read_text("utf-8")).substitute(
        title=escape(" against ".join(names)),
        old=escape(names[0]),
        new=escape(names[1]),
        verdict=escape(verdict),
        findings="\n".join(f"<p>{escape(finding)}</p>" for finding in findings),
        legend=" ".join(f'<i style="background: {paint}"></i> {word}' for paint, word in meanings),
        yards="\n".join(section(pairs, names) for pairs in yards),
    )
