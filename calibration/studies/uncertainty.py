"""Π_max for a result's own starting month and duration, and its way into the budget (Jessen Eq. 14)."""

from dataclasses import dataclass, field
from decimal import ROUND_CEILING, Decimal
from textwrap import shorten

from django.db import transaction

from accounts.models import User
from calibration.freshness import out_of_date
from calibration.models import Result, Run
from calibration.services import recompute
from calibration.studies.services import data_set_of
from calibration.studies.sources import Source, all_sources
from radiometry.errors import InputError
from radiometry.quantities import Quantity
from radiometry.rsi.duration import COMPONENTS, DataSet
from radiometry.rsi.planner import MONTHS

_TAKEN_FOR = "Largest |Π| for "


@dataclass(frozen=True)
class Offer:
    source: Source
    pi_percent: dict[Quantity, float] = field(default_factory=dict)
    obstacle: str = ""  # why it has none


def period_of(data: DataSet) -> str:
    return f"{data.days} day{'s' * (data.days != 1)} from {MONTHS[data.first_day.month - 1]}"


def is_of_another_period(origin: str, data: DataSet) -> bool:
    """Whether a Π that `take_pi` entered has been carried over to a run of another start or length."""
    return origin.startswith(_TAKEN_FOR) and not origin.startswith(f"{_TAKEN_FOR}{period_of(data)}.")


def rests_on_pi_of_another_period(result: Result) -> bool:
    """Reads the result's points only where its Π was taken from a table."""
    origin = str(result.data.settings.get("pi_origin", ""))
    try:
        return origin.startswith(_TAKEN_FOR) and is_of_another_period(origin, data_set_of(result))
    except InputError:  # it has no period, so Π was not taken for this one
        return True


def offers_for(result: Result, data: DataSet) -> list[Offer]:
    offers = []
    for source in all_sources().values():
        if source.method == result.run.method:
            try:
                offers.append(Offer(source, _pi_percent(result, data, source)))
            except InputError as error:
                offers.append(Offer(source, obstacle=str(error)))
    return offers


def obstacle_of(result: Result) -> str:
    """Why a result can take no Π from anywhere; empty where it can."""
    if not result.has_factors or "pi_origin" not in result.run.calibration.settings:
        return "This result has no factors whose budget takes a Π."
    if result.is_replaced:
        return "A newer result has replaced this one. Take Π for that."
    if out_of_date(result.run.campaign, [result]):
        return "This result is out of date, so its duration may have changed. Recompute it first."
    return ""


@transaction.atomic
def take_pi(*, result: Result, source: Source, user: User | None) -> Run:
    """Redo the result's instrument with the source's Π. What it does not give is left empty: one origin."""
    if obstacle := obstacle_of(result):
        raise InputError(obstacle)
    data, run = data_set_of(result), result.run
    pi_percent = _pi_percent(result, data, source)
    origin = f"{_TAKEN_FOR}{period_of(data)}. {source.title}. {shorten(source.validity, 220)}"
    entries = {f"pi_{component}": pi_percent.get(component) for component in COMPONENTS}
    changed = {**entries, "pi_origin": origin}
    return recompute(run=run, user=user, instrument_ids=[result.instrument_id], changed_settings=changed)


def _pi_percent(result: Result, data: DataSet, source: Source) -> dict[Quantity, float]:
    if source.method != result.run.method:
        raise InputError("Π differs from method to method. Choose a table of this result's method.")
    if source.is_simulated and not result.data.simulated:
        raise InputError("A simulated study says nothing about a measured result.")
    if data.is_mostly_outage:
        raise InputError(f"Less than half of the result's {data.days} days have usable data.")
    given = source.pi_max_percent(data.first_day.month, data.days)
    if not (wanted := {component: value for component, value in given.items() if component in data.usable}):
        raise InputError("It gives Π for none of this result's components.")
    return {component: rounded_up(value) for component, value in wanted.items()}


def rounded_up(percent: float) -> float:
    """To 0.01 %. A limit is never shown smaller than it is."""
    return float(Decimal(repr(percent)).quantize(Decimal("0.01"), ROUND_CEILING))
