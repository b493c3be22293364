"""What a reading has to tell besides the data."""

from collections import Counter

_MAX_EXAMPLES = 10
_MAX_WARNINGS = 30


class Report:
    def __init__(self) -> None:
        self.skipped = 0
        self.other_tags: Counter[str] = Counter()
        self._examples: list[tuple[int, str]] = []
        self._warnings: dict[str, str] = {}

    def skip(self, line: int, reason: str, text: str = "") -> None:
        self.skipped += 1
        if len(self._examples) < _MAX_EXAMPLES or line < self._examples[-1][0]:
            example = f"line {line}: {reason}" + (f" ({excerpt(text)})" if text else "")
            self._examples = sorted([*self._examples, (line, example)])[:_MAX_EXAMPLES]

    def warn(self, message: str, kind: str | None = None) -> None:
        """Only the first warning of a kind is kept."""
        if len(self._warnings) < _MAX_WARNINGS:
            self._warnings.setdefault(kind or message, message)

    @property
    def examples(self) -> list[str]:
        return [example for _, example in self._examples]

    @property
    def assumptions(self) -> list[str]:
        return list(self._warnings.values())

    @property
    def losses(self) -> list[str]:
        if not self.skipped:
            return []
        return [f"Skipped {counted(self.skipped, 'line')}; the first is {self.examples[0]}."]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def excerpt(text: str, length: int = 60) -> str:
    """Text from a file, safe to print and to store."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:length])
    return shown + "…" * (len(text) > length)
