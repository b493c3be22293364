"""Departures, untested filters and warnings, in words for a customer."""

import re
from collections.abc import Iterator
from typing import Any

from calibration.certificates.discretion import Discretion
from calibration.forms.fields import in_words
from radiometry import results
from radiometry.methods import METHODS
from radiometry.quantities import IRRADIANCES, QUANTITIES
from radiometry.settings import SettingInfo

# A warning states a finding and may end in advice to the engineer, which is no part of a certificate.
_ADVICE = re.compile(
    r"(\. (Check|Exclude|Is|Look for|Map|Raise|Under unsteady)|[;:] (clean it|leave that|look for)"
    r"|, and needs one to convert| until a rule is chosen) .*",
    re.DOTALL,
)
_CLOCK_QUERIED = "A logger's clock was queried by the automatic check; an engineer found no correction due."


def departures(data: results.Result) -> Iterator[str]:
    settings = _settings(data)

    def shown(value: Any, unit: str) -> str:
        words = in_words(value)
        if isinstance(value, bool) or not isinstance(value, int | float):
            return words
        return f"{words}{'' if unit == '°' else ' '}{unit}".strip()

    for each in data.departures:
        info = settings.get(each.setting)
        value, default = (shown(v, info.unit if info else "") for v in (each.value, each.default))
        text = f"{each.title}: {value} (the method has: {default})."
        yield text.replace("_", " ") if info and "enum" in info.schema else text


def not_tested(data: results.Result, points_in_the_sun: int | None = None) -> list[str]:
    """Each filter once, with its points unless it tested none. A shaded point is not there to be tested."""
    found: dict[str, list[tuple[str, int, int]]] = {}
    for quantity in IRRADIANCES:
        account = data.components.get(quantity)
        for share in account.filters if account else ():
            assert account is not None
            counts = (QUANTITIES[quantity].title, share.not_tested, points_in_the_sun or account.used)
            found.setdefault(f"{share.title} ({share.rule})", []).append(counts)

    def extent(own: list[tuple[str, int, int]]) -> str:
        if all(untested >= used for _, untested, used in own):
            return ""
        named = len(data.components) > 1
        parts = [f"{n} of {used} {f'{title} ' * named}points" for title, n, used in own if n]
        return f", at {', '.join(parts)}"

    return sorted(name + extent(own) for name, own in found.items() if any(n for _, n, _ in own))


def observations(data: results.Result, discretion: Discretion) -> list[str]:
    """The result's warnings, less those about the lab's files and loggers, which may name anybody."""
    about_clocks = [finding.message for finding in data.clock_findings]
    texts = [
        discretion.reworded(as_finding(text))
        for text in data.warnings
        if text not in about_clocks and discretion.may_print(text)
    ]
    return [*dict.fromkeys(texts), *([_CLOCK_QUERIED] if about_clocks else [])]


def as_finding(warning: str) -> str:
    text = _ADVICE.sub(".", warning).replace("sensor_temperature channel", "sensor temperature channel")
    return re.sub(r"(?<= )-(?=\d+\.\d)", "−", text)


def without_setting_names(origin: str) -> str:
    return re.sub(r"\bthe setting [a-z]+(_[a-z]+)+", "the value adopted by the laboratory", origin)


def _settings(data: results.Result) -> dict[str, SettingInfo]:
    return {info.name: info for info in METHODS[data.method].settings.describe()}
