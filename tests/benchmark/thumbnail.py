"""A final pile as a PNG picture with one pixel to a cell."""

from __future__ import annotations

import struct
import zlib
from base64 import b64encode

from judge import State
from picture import CLEARED, FILLED, GROUND, INK

# A cell's colour has the index 1 if it holds acorns before, plus 2 if it does after.
PALETTE = GROUND, CLEARED, FILLED, INK


def chunk(kind: bytes, body: bytes) -> bytes:
    return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))


def thumbnail(before: State, after: State) -> str:
    """Return the picture in base 64."""
    size = before.size
    rows = [bytearray(1 + size) for _ in range(size)]  # Each begins with 0, for "no filter".
    for bit, state in (1, before), (2, after):
        for x, y in state.acorns:
            rows[y][1 + x] += bit
    chunks = [
        chunk(b"IHDR", struct.pack(">IIBBBBB", size, size, 8, 3, 0, 0, 0)),
        chunk(b"PLTE", bytes.fromhex("".join(colour[1:] for colour in PALETTE))),
        chunk(b"IDAT", zlib.compress(b"".join(rows))),
        chunk(b"IEND", b""),
    ]
    return b64encode(b"\x89PNG\r\n\x1a\n" + b"".join(chunks)).decode()
