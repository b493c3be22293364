"""Checks that a calibration can be attempted, before any file is read."""

from dataclasses import dataclass

from radiometry.campaign.spec import Calibration, Campaign
from radiometry.errors import InputError, suggest
from radiometry.method import Method
from radiometry.methods import method_named
from radiometry.quantities import QUANTITIES
from radiometry.rsi.correction_sets import CorrectionSet
from radiometry.settings import Settings


@dataclass(frozen=True)
class Plan:
    method: Method
    settings: Settings
    instruments: list[str]
    references: list[str]
    correction_set: CorrectionSet | None = None

    @property
    def standards(self) -> list[str]:
        """The references that give irradiance: all but the method's companions."""
        return [key for key in self.references if key not in self.method.companions(self.settings)]


def plan_calibration(campaign: Campaign, calibration: Calibration, place: str = "") -> Plan:
    try:
        method = method_named(calibration.method)
        settings = method.read_settings(calibration.settings, calibration.preset)
        plan = Plan(
            method,
            settings,
            list(dict.fromkeys(calibration.instruments)),
            list(dict.fromkeys(calibration.references)),
            campaign.correction_set(calibration.correction_set) if calibration.correction_set else None,
        )
        _check_roles(campaign, plan)
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None
    return plan


def _check_roles(campaign: Campaign, plan: Plan) -> None:
    method = plan.method
    if plan.correction_set and not method.takes_correction_set:
        raise InputError(f"{method.name} takes no correction set.")
    for key in plan.instruments:
        kind = campaign.instrument(key).kind
        if key in plan.references:
            raise InputError(f"{key} cannot be its own reference.")
        if kind not in method.kinds:
            raise InputError(f"{key} is a {kind}; {method.name} calibrates a {' or '.join(method.kinds)}.")
        if method.test_quantity not in campaign.irradiances_of(key):
            raise InputError(f"{key} has no {QUANTITIES[method.test_quantity].title} channel.")
    for key in plan.references:
        if not campaign.irradiances_of(key):
            raise InputError(f"The reference {key} has no irradiance channel.")
    for key in method.companions(plan.settings):
        if key not in plan.references:
            raise InputError(f'"{key}" must be listed among the references. {suggest(key, plan.references)}')
        if method.test_quantity not in campaign.irradiances_of(key):
            raise InputError(f"{key} has no {QUANTITIES[method.test_quantity].title} channel.")
    measured = {quantity for key in plan.standards for quantity in campaign.irradiances_of(key)}
    for quantity in method.reference_quantities:
        if quantity not in measured:
            raise InputError(f"{method.name} needs a reference that measures {QUANTITIES[quantity].title}.")
