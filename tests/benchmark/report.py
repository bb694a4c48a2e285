"""A page that shows two runs' gaps yard by yard, with their final piles side by side."""

from __future__ import annotations

from html import escape
from pathlib import Path
from string import Template
from typing import Sequence

from benchmark.pairing import Pairing, Pairs
from benchmark.results import Result
from benchmark.tables import signed
from benchmark.thumbnail import PALETTE

HERE = Path(__file__).resolve().parent


def figure(run: str, results: list[Result], count: float, gap: float | None) -> str:
    """Return a run's worst pile on a yard, since that is where a fault shows."""
    worst = max(results, key=lambda result: result.operations)
    means = escape(f"{run}: mean {count:.1f} operations, gap {signed(gap)}.")
    caption = f"{means}<br>Shown: its worst, seed {worst.seed}, with {worst.operations}."
    image = f'<img src="data:image/png;base64,{escape(worst.pile)}" alt="The final pile">'
    return f"<figure>{image}<figcaption>{caption}</figcaption></figure>"


def section(pairs: Pairs, names: Sequence[str]) -> str:
    figures = "".join(map(figure, names, (pairs.old, pairs.new), pairs.counts(), pairs.gaps()))
    title = escape(f"{pairs.name}: {signed(pairs.change())}")
    return f"<section><h2>{title}</h2>{figures}</section>"


def is_report(data: bytes) -> bool:
    return data.startswith(b"<!doctype html>") and b"Gaps are means over the seeds." in data


def build(pairing: Pairing, verdict: str, findings: Sequence[str], names: Sequence[str]) -> str:
    """Return the page. The yards that changed most come first."""
    yards = sorted(pairing.solved(), key=lambda pairs: -abs(pairs.change()))
    meanings = zip(PALETTE[1:], ("cleared", "filled", "acorns that stay"))
    return Template((HERE / "report.html").read_text("utf-8")).substitute(
        title=escape(" against ".join(names)),
        verdict=escape(verdict),
        findings="\n".join(f"<p>{escape(finding)}</p>" for finding in findings),
        legend=" ".join(f'<i style="background: {paint}"></i> {word}' for paint, word in meanings),
        yards="\n".join(section(pairs, names) for pairs in yards),
    )
