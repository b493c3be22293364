"""What an exclusion made on a result's page can hold for."""

from dataclasses import dataclass, replace

from calibration.models import Result
from calibration.review.periods import Footing, Moments
from radiometry import cavities
from radiometry.campaign.plan import plan_calibration
from radiometry.quantities import IRRADIANCES, QUANTITIES, Kind, Quantity
from radiometry.references import WEATHER
from radiometry.settings import Settings
from radiometry.signals import Signal


@dataclass(frozen=True)
class Scope:
    group: str
    title: str
    key: str | None = None  # of the instrument; None for all
    instrument_id: int | None = None
    quantity: Quantity | None = None  # None for every channel
    consequence: str = ""

    @property
    def name(self) -> str:
        return f"{self.instrument_id or 'all'}:{self.quantity or 'all'}"


def scopes_of(result: Result) -> list[Scope]:
    """The instrument under test comes first."""
    snapshot = result.run.snapshot
    campaign, scopes = snapshot.campaign, []
    shared = "This affects every instrument that is compared with it."
    roles = [("This instrument", result.data.instrument, "")]
    roles += [("References", key, shared) for key in result.run.calibration.references]
    for group, key, consequence in roles:
        instrument, pk = campaign.instrument(key), snapshot.instrument_ids[key]
        title = f"{instrument.serial} ({instrument.model})"
        scopes.append(Scope(group, title, key, pk, None, consequence))
        logged = list(dict.fromkeys(channel.quantity for _, channel in campaign.channels_of(key)))
        for quantity in logged if len(logged) > 1 else []:
            if quantity in (*IRRADIANCES, Quantity.SENSOR_TEMPERATURE):
                only = f"Only the {QUANTITIES[quantity].title} channel of {instrument.serial}"
                scopes.append(Scope(group, only, key, pk, quantity, consequence))
    quantities = {channel.quantity for source in campaign.sources for channel in source.channels}
    untested = "The points stay in use, and filters that need this channel count as not tested."
    scopes += [
        Scope("Weather", QUANTITIES[quantity].title, quantity=quantity, consequence=untested)
        for quantity in WEATHER
        if quantity in quantities
    ]
    everyone = "This affects every instrument in the campaign."
    return [*scopes, Scope("The whole campaign", "All instruments", consequence=everyone)]


def footings_of(result: Result, scope: Scope, points: Moments) -> list[Footing]:
    """Of the channels in the scope that the result's points rest on."""
    run = result.run
    campaign, measurements = run.snapshot.campaign, run.snapshot.measurements()
    settings = plan_calibration(campaign, run.calibration).settings
    keys = [scope.key] if scope.key else [result.data.instrument, *run.calibration.references]
    footings = []
    for source in campaign.sources:
        for channel in source.channels:
            if channel.quantity not in ([scope.quantity] if scope.quantity else IRRADIANCES):
                continue
            if channel.instrument not in keys and channel.quantity not in WEATHER:
                continue
            signal = measurements.signal_of(source, channel)
            is_reference = channel.quantity == Quantity.DNI and channel.instrument != result.data.instrument
            if (
                is_reference
                and signal.instant
                and campaign.instrument(str(channel.instrument)).kind == Kind.CAVITY
            ):
                footings.append(_of_cavity(signal, points, settings))
            else:
                footings.append(Footing.of(signal, points))
    return footings


def _of_cavity(signal: Signal, points: Moments, settings: Settings) -> Footing:
    """An exclusion goes by a reading's stamp, and a point by the seconds that the reading stands for."""
    placed = cavities.at_window_middle(signal, settings)
    if points.ends_ns[0] - points.starts_ns[0] < signal.interval_ns / 2:
        return Footing.by_nearest(signal, placed, points, cavities.pairing_ns(settings))
    return replace(Footing.of(placed, points), signal=signal)
