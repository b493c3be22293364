"""What a calibration method consists of."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from radiometry.errors import InputError, suggest
from radiometry.quantities import Kind, Quantity
from radiometry.results import Outcome
from radiometry.settings import Settings
from radiometry.validation import validated

if TYPE_CHECKING:
    from radiometry.comparison import Comparison
    from radiometry.rsi.corrector import Chain


@dataclass(frozen=True)
class Preset:
    title: str
    values: Mapping[str, Any]


@dataclass(frozen=True)
class Factor:
    title: str
    step: str  # how to apply it; its value and the run's settings fill the fields in braces
    component: Quantity | None  # whose points and Π its budget rests on; None where it has no budget


@dataclass(frozen=True)
class Method:
    name: str
    title: str
    summary: str
    source: str  # the standard's edition or the paper that is followed
    settings: type[Settings]
    kinds: tuple[Kind, ...]  # of the instruments that it calibrates
    test_quantity: Quantity  # the channel that an instrument under test must have
    reference_quantities: tuple[Quantity, ...]
    calibrate: Callable[["Comparison", Any], Outcome]  # takes an instance of `settings`
    presets: Mapping[str, Preset] = field(default_factory=dict)
    # From the settings: instruments listed among the references that are only looked at, and set no scale.
    companions: Callable[[Any], list[str]] = lambda settings: []
    factors: Mapping[str, Factor] = field(default_factory=dict)  # by name, in the order of their use
    takes_correction_set: bool = False
    chain: "Chain | None" = None  # applies its factors, in the calibration and in the field

    def application(self, factors: Mapping[str, float], settings: Settings) -> list[str]:
        """In words, how to apply these factors of one sensor."""
        fields = settings.model_dump()
        return [
            each.step.format(**fields, value=factors[name])
            for name, each in self.factors.items()
            if name in factors
        ]

    def read_settings(self, values: Mapping[str, Any], preset: str | None = None) -> Settings:
        """The defaults, overlaid by a preset and then by `values`."""
        if preset and preset not in self.presets:
            raise InputError(f'{self.name} has no preset "{preset}". {suggest(preset, self.presets)}')
        return validated(
            self.settings, {**(self.presets[preset].values if preset else {}), **values}, "settings"
        )
