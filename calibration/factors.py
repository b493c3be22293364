"""The order and titles of a result's factors."""

from collections.abc import Iterable

from radiometry.methods import factor_title
from radiometry.quantities import Quantity
from radiometry.rsi.twin import split_factor_name

_FACTOR_ORDER = (Quantity.GHI, Quantity.DHI, Quantity.DNI)  # as they are fitted


def in_factor_order(names: set[str]) -> list[str]:
    """Sensor by sensor. The database does not keep the order of a result's factors."""

    def place(name: str) -> tuple[int, int, str]:
        plain, sensor = split_factor_name(name)
        return sensor or 0, (*_FACTOR_ORDER, plain).index(plain), name

    return sorted(names, key=place)


def factor_titles(names: Iterable[str], method: str | None) -> dict[str, str]:
    return {name: factor_title(name, method) for name in in_factor_order(set(names))}
