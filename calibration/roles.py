"""Which methods fit a campaign's channels, and which instruments would play which part."""

from typing import NamedTuple

from radiometry.campaign import spec
from radiometry.method import Method
from radiometry.methods import METHODS
from radiometry.quantities import Kind, Quantity
from radiometry.thermopile.shade import ShadeSettings


class Roles(NamedTuple):
    instruments: list[str]
    references: list[str]


def candidates(described: spec.Campaign, method: Method) -> Roles:
    """Any irradiance may be a reference, if only for the screening; those that are needed come first."""
    measures = {each.key: set(described.irradiances_of(each.key)) for each in described.instruments}
    testable = [
        each.key
        for each in described.instruments
        if each.kind in method.kinds and method.test_quantity in measures[each.key]
    ]
    measuring = sorted(
        filter(measures.get, measures),
        key=lambda key: (measures[key].isdisjoint(method.reference_quantities), key in testable),
    )
    return Roles(testable, measuring)


def fitting_methods(described: spec.Campaign) -> list[Method]:
    """First the method that suits most instruments; of equals, the one that draws on more references."""

    def merit(method: Method) -> tuple[int, int]:
        suited = _suited(described, method)
        one_must_be_the_reference = any(
            set(_standards(described, quantity)) <= set(suited) for quantity in method.reference_quantities
        )
        return len(suited) - one_must_be_the_reference, len(method.reference_quantities)

    return sorted((m for m in METHODS.values() if _fits(described, m)), key=merit, reverse=True)


def likely_roles(described: spec.Campaign, method: Method) -> Roles:
    """A reference is ticked only where the records single it out; otherwise the engineer chooses."""
    references: list[str] = []
    undecided: list[str] = []
    for quantity in method.reference_quantities:
        measuring = [described.instrument(key) for key in _standards(described, quantity)]
        cavities = [each for each in measuring if each.kind == Kind.CAVITY]
        compared = [each for each in measuring if each.wrr_factor != 1]
        chosen = cavities or next((group for group in (compared, measuring) if len(group) == 1), [])
        references += [each.key for each in chosen]
        undecided += [] if chosen else [each.key for each in measuring]
    testable = candidates(described, method).instruments
    likely = _suited(described, method) or (testable if len(testable) == 1 else [])
    return Roles([key for key in likely if key not in references + undecided], references)


def _fits(described: spec.Campaign, method: Method) -> bool:
    """Whether some instrument has all the references that it needs among the others."""
    standards = [set(_standards(described, quantity)) for quantity in method.reference_quantities]
    return any(
        all(keys - {key} for keys in standards)
        for key in candidates(described, method).instruments
        if _shades(method) or not _is_shaded_in_turn(described, key)
    )


def _standards(described: spec.Campaign, quantity: Quantity) -> list[str]:
    """An RSI's raw signal is no reference, and neither is a sensor that goes in and out of shade."""
    return [
        each.key
        for each in described.instruments
        if not _is_shaded_in_turn(described, each.key)
        and any(
            channel.quantity == quantity and (each.kind != Kind.RSI or channel.corrected)
            for _, channel in described.channels_of(each.key)
        )
    ]


def _suited(described: spec.Campaign, method: Method) -> list[str]:
    """A shade method can also find its phases in the signal, but only a `shaded` channel foretells them."""
    common = any(channel.quantity == Quantity.SHADED for _, channel in described.channels_of(None))
    return [
        key
        for key in candidates(described, method).instruments
        if _is_shaded_in_turn(described, key) == _shades(method) or common
    ]


def _shades(method: Method) -> bool:
    return issubclass(method.settings, ShadeSettings)


def _is_shaded_in_turn(described: spec.Campaign, key: str) -> bool:
    quantities = {channel.quantity for _, channel in described.channels_of(key)}
    return {Quantity.SHADED, Quantity.GHI} <= quantities
