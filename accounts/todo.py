"""Something that needs doing, as Home lists it. Each app has a todo.py that finds its own."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Todo:
    where: str  # the campaign or instrument
    text: str
    action: str
    url: str
    urgent: bool = False
