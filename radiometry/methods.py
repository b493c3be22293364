"""The register of methods."""

from radiometry.errors import InputError, suggest
from radiometry.method import Method
from radiometry.rsi import vigking
from radiometry.thermopile import iso9059, iso9846_continuous

METHODS: dict[str, Method] = {
    method.name: method
    for method in (
        iso9059.METHOD,
        iso9846_continuous.METHOD,
        vigking.METHOD,
    )
}


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f'there is no method "{name}". {suggest(name, METHODS)}')
    return METHODS[name]
