"""The register of methods."""

from radiometry.errors import InputError, suggest
from radiometry.method import Method
from radiometry.rsi import vigking
from radiometry.thermopile import iso9059, iso9846_alternating, iso9846_continuous, iso9847, modified_shade

METHODS: dict[str, Method] = {
    method.name: method
    for method in (
        iso9059.METHOD,
        iso9846_continuous.METHOD,
        iso9846_alternating.METHOD,
        modified_shade.METHOD,
        iso9847.METHOD,
        vigking.METHOD,
    )
}


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f'there is no method "{name}". {suggest(name, METHODS)}')
    return METHODS[name]
