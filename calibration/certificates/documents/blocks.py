"""The kinds of block that certificate.typ can set."""

from collections.abc import Sequence
from typing import Any

Block = dict[str, Any]
Cell = str | tuple[str, str]  # the second is set below the first, smaller


def text(words: str) -> Block:
    return {"kind": "text", "text": words}


def note(words: str) -> Block:
    return {"kind": "note", "text": words}


def bullets(title: str, items: Sequence[str]) -> Block:
    return {"kind": "list", "title": title, "items": items}


def plot(svg: str, caption: str) -> Block:
    return {"kind": "plot", "svg": svg, "caption": caption}


def table(
    head: Sequence[Cell], columns: str, rows: Sequence[Sequence[Cell]], totals: Sequence[Sequence[Cell]] = ()
) -> Block:
    """A letter a column: l is set left and r right; so are f and R, which share the remaining width."""
    return {"kind": "table", "head": head, "columns": columns, "rows": rows, "totals": totals}
