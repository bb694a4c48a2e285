"""Draw a yard before and after as an SVG picture. The judge loads this for --picture."""

from __future__ import annotations

from html import escape
from typing import Iterable, Iterator, Mapping, Sequence, Tuple

__all__ = ["draw"]

Point = Tuple[int, int]
Acorns = Mapping[Point, int]

# The picture brings its own paper, so it reads the same on light and dark pages. Orange and
# blue stay apart in every common colour blindness, and each kind has its own shape as well.
PAPER, GROUND, INK, FENCE = "#ffffff", "#f7f5ef", "#1a1a1a", "#8a8a8a"
KEPT, CLEARED, FILLED, ROUTE = "#c4c4c4", "#f5b041", "#0060a8", "#1a1a1a"
MARGIN, HEADING, LEGEND = 24, 64, 56  # These lengths are in pixels.
# These are in pixels too. In a cell of 11, a digit is still readable.
MIN_PANEL, MIN_CELL, MAX_PANEL = 480, 11, 2200
# An element gets at most this many points or cells, since libxml2 refuses very long attributes.
BATCH = 10_000


def text(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text x="{x:g}" y="{y:g}" {style}>{escape(words)}</text>'


def paths(outlines: list[str], paint: str) -> str:
    batches = (outlines[at : at + BATCH] for at in range(0, len(outlines), BATCH))
    return "\n".join(f'<path d="{"".join(batch)}" {paint}/>' for batch in batches)


def squares(cells: Iterable[Point], colour: str) -> str:
    return paths([f"M{x} {y}h1v1h-1z" for x, y in sorted(cells)], f'fill="{colour}"')


def discs(cells: Iterable[Point], paint: str) -> str:
    circle = "a.44 .44 0 1 0 .88 0a.44 .44 0 1 0-.88 0"
    return paths([f"M{x}.06 {y}.5{circle}" for x, y in cells], paint)


def cleared_before(cells: Iterable[Point]) -> str:
    return discs(cells, f'fill="{CLEARED}"')


def cleared_after(cells: Iterable[Point]) -> str:
    return discs(cells, f'fill="none" stroke="{CLEARED}" stroke-width=".14"')


def route(trail: Sequence[tuple[float, float]], width: float) -> str:
    """Return a line through the middles of these cells."""
    points = [f"{x + 0.5:g},{y + 0.5:g}" for x, y in trail]
    batches = (points[at : at + BATCH + 1] for at in range(0, len(points), BATCH))
    paint = f'fill="none" stroke="{ROUTE}" stroke-opacity=".55" stroke-linejoin="round"'
    paint += f' stroke-width="{width:.3f}"'
    return "\n".join(f'<polyline points="{" ".join(batch)}" {paint}/>' for batch in batches)


def squirrel(start: Point, radius: float) -> str:
    x, y = start[0] + 0.5, start[1] + 0.5
    corners = (x, y - radius), (x + radius, y), (x, y + radius), (x - radius, y)
    points = " ".join(f"{x:.2f},{y:.2f}" for x, y in corners)
    return f'<polygon points="{points}" fill="{INK}" stroke="{PAPER}" stroke-width=".1"/>'


def counts(acorns: Acorns, filled: set[Point]) -> Iterator[str]:
    """Yield each cell's number. They are set ten times too large, for some renderers' sake."""
    yield '<g transform="scale(.1)" font-size="7" text-anchor="middle">'
    for (x, y), count in sorted(acorns.items()):
        style = f'fill="{PAPER}"' if (x, y) in filled else ""
        if len(str(count)) > 1:
            style += ' font-size="5"'
        yield text(10 * x + 5, 10 * y + 7.5, str(count), style)
    yield "</g>"


def legend(top: float) -> Iterator[str]:
    cell = [(0, 0)]
    entries = [
        ("acorns that stay", squares(cell, KEPT)),
        ("cell to clear", cleared_before(cell)),
        ("cell cleared", cleared_after(cell)),
        ("cell filled", squares(cell, FILLED)),
        ("squirrel's start", squirrel((0, 0), 0.55)),
        ("route", route([(-0.5, 0), (0.5, 0)], 0.1)),
    ]
    left = MARGIN
    for label, symbol in entries:
        yield f'<g transform="translate({left} {top}) scale(18)">{symbol}</g>'
        yield text(left + 25, top + 14, label)
        left += 60 + 8 * len(label)


def draw(
    size: int, before: Acorns, after: Acorns, trail: Sequence[Point], captions: Sequence[str]
) -> str:
    """Return the SVG. The trail begins at the squirrel's start; each panel has a caption."""
    panel = min(max(MIN_PANEL, MIN_CELL * size), MAX_PANEL)
    cell = panel / size
    zoom = panel / MIN_PANEL  # Lettering grows with the picture.
    cleared = before.keys() - after.keys()
    filled = after.keys() - before.keys()
    kept = squares(before.keys() & after.keys(), KEPT)
    walk = route(trail, max(0.05, 1.3 / cell))
    panels = [
        ("Before", before, [kept, cleared_before(cleared)]),
        ("After", after, [kept, squares(filled, FILLED), cleared_after(cleared), walk]),
    ]
    width, height = 2 * MIN_PANEL + 3 * MARGIN, HEADING + MIN_PANEL + LEGEND
    parts = [  # With no size of its own, the picture fits any window.
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
        f'font-family="sans-serif" font-size="15" fill="{INK}">',
        f"<title>{escape(f'Before: {captions[0]}. After: {captions[1]}.')}</title>",
        f'<rect width="{width}" height="{height}" rx="8" fill="{PAPER}"/>',
    ]
    for index, (title, acorns, layers) in enumerate(panels):
        left = MARGIN + index * (MIN_PANEL + MARGIN)
        parts += [
            text(left, 30, title, 'font-size="19" font-weight="bold"'),
            text(left, 52, captions[index]),
            f'<g transform="translate({left} {HEADING}) scale({MIN_PANEL / size:g})">',
            f'<rect width="{size}" height="{size}" fill="{GROUND}" stroke="{FENCE}" '
            f'stroke-width="{1 / cell:.3f}"/>',
            *layers,
            squirrel(trail[0], max(0.4, 6 * zoom / cell)),
            *(counts(acorns, filled) if cell >= MIN_CELL else ()),
            "</g>",
        ]
    return "\n".join([*parts, *legend(HEADING + MIN_PANEL + 19), "</svg>\n"])
