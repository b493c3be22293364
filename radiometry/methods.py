"""The register of methods."""

from radiometry.errors import InputError, suggest
from radiometry.method import Method
from radiometry.quantities import IRRADIANCES
from radiometry.rsi import dlr2008, dlr2010, kern, photodiode_transfer, thermopile, vigking
from radiometry.rsi.twin import split_factor_name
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
        dlr2008.METHOD,
        dlr2010.METHOD,
        kern.METHOD,
        thermopile.METHOD,
        photodiode_transfer.METHOD,
    )
}


def factor_title(name: str, method: str | None = None) -> str:
    """Such as "GHI factor" for ghi, or with the method "GHI factor CFg, sensor 2" for ghi_2."""
    base, sensor = split_factor_name(name)
    known = METHODS[method].factors if method in METHODS else {}
    plain = f"{base.upper()} factor" if base in IRRADIANCES else base.replace("_", " ").replace("dni", "DNI")
    title = known[base].title if base in known else plain
    return f"{title}, sensor {sensor}" if sensor else title


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f'there is no method "{name}". {suggest(name, METHODS)}')
    return METHODS[name]
