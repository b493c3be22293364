"""Every route that the project has, found from its URL configuration."""

import re
from dataclasses import dataclass

from django.urls import URLResolver, get_resolver


@dataclass(frozen=True)
class Route:
    name: str
    parameters: tuple
    view: object

    @property
    def is_api(self):
        return hasattr(self.view, "cls") and not hasattr(self.view, "access")


def all_routes(patterns=None):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(pattern, URLResolver):
            yield from all_routes(pattern.url_patterns)
        else:
            yield Route(pattern.name, tuple(re.compile(pattern.pattern.regex).groupindex), pattern.callback)
