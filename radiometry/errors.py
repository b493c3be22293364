"""The one error that users are meant to read."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the cause and, where there is one, the remedy."""


def suggest(word: str, choices: Iterable[str], *, listed_at_most: int = 20) -> str:
    """A sentence that names the nearest valid spelling, or lists the choices where none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    if nearest := get_close_matches(word.casefold(), by_folded, n=1):
        return f'Did you mean "{by_folded[nearest[0]]}"?'
    names = [f'"{choice}"' for choice in by_folded.values()]
    if not names:
        return "There is none to choose from."
    more = f" and {len(names) - listed_at_most} more" if len(names) > listed_at_most else ""
    return f"Choose from {', '.join(names[:listed_at_most])}{more}."
