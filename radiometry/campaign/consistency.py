"""Whether the parts of a campaign agree with each other. Each part has checked itself already."""

from collections.abc import Hashable, Iterable, Iterator
from typing import TYPE_CHECKING

from radiometry.errors import InputError, suggest
from radiometry.quantities import IRRADIANCES, MEASURED_BY, Kind, Quantity

if TYPE_CHECKING:
    from radiometry.campaign.spec import Campaign, Channel


def check_consistency(campaign: "Campaign") -> None:
    """What every campaign must meet, a run's frozen one too."""
    if pair := _first_repeat(instrument.key for instrument in campaign.instruments):
        key = campaign.instruments[pair[0] - 1].key
        raise InputError(f'two instruments are called "{key}". Remove one, or give each an "id".')
    kinds = {instrument.key: instrument.kind for instrument in campaign.instruments}
    for place, named, quantity in _mentions(campaign):
        if named is None:
            continue
        if named not in kinds:
            raise InputError(f'{place}: there is no instrument "{named}". {suggest(named, kinds)}')
        if quantity in IRRADIANCES and quantity not in MEASURED_BY[kinds[named]]:
            raise InputError(f'{place}: "{named}" is a {kinds[named]}, which does not measure {quantity}.')
    for each in campaign.correction_sets:
        campaign.correction_set(each.name)
    numbered = (c.instrument for source in campaign.sources for c in source.channels if c.sensor)
    for key in dict.fromkeys(filter(None, numbered)):
        _check_sensors(key, kinds[key], [channel for _, channel in campaign.channels_of(key)])


def check_as_written(campaign: "Campaign") -> None:
    """Slips of a hand-written file, which a lab could not store or would compute differently."""
    instruments = campaign.instruments
    if pair := _first_repeat((each.serial, each.model.casefold(), each.kind) for each in instruments):
        raise InputError(
            f"instruments[{pair[1]}]: it has the serial and the model of instruments[{pair[0]}]. List an "
            "instrument once; it may have several channels."
        )
    for number, instrument in enumerate(instruments, 1):
        if pair := _first_repeat(change.since for change in instrument.changes):
            raise InputError(
                f'instruments[{number}].changes[{pair[1]}]: it has the "since" of changes[{pair[0]}]. '
                "Join the two."
            )
    if pair := _first_repeat(day.date for day in campaign.days):
        raise InputError(f"days[{pair[1]}]: it has the date of days[{pair[0]}]. Join the two.")
    for number, event in enumerate(campaign.events, 1):
        if event.end and event.end < event.time:
            raise InputError(f"events[{number}]: the end lies before its time.")


def _first_repeat(values: Iterable[Hashable]) -> tuple[int, int] | None:
    """The places, from 1, of the first value that comes twice."""
    places: dict[Hashable, int] = {}
    for place, value in enumerate(values, 1):
        if places.setdefault(value, place) != place:
            return places[value], place
    return None


def _mentions(campaign: "Campaign") -> Iterator[tuple[str, str | None, Quantity | None]]:
    for n, source in enumerate(campaign.sources, 1):
        for m, channel in enumerate(source.channels, 1):
            yield f"sources[{n}].channels[{m}]", channel.instrument, channel.quantity
    for n, cleaning in enumerate(campaign.cleanings, 1):
        yield f"cleanings[{n}]", cleaning.instrument, None
    for n, exclusion in enumerate(campaign.exclusions, 1):
        yield f"exclusions[{n}]", exclusion.instrument, exclusion.quantity
    for n, event in enumerate(campaign.events, 1):
        yield from ((f"events[{n}]", key, None) for key in event.instruments)
    for n, job in enumerate(campaign.calibrations, 1):
        yield from ((f"calibrations[{n}]", key, None) for key in (*job.instruments, *job.references))


def _check_sensors(key: str, kind: Kind, channels: "list[Channel]") -> None:
    if kind != Kind.RSI:
        raise InputError(f'"{key}" is a {kind}; only an RSI\'s channels take a "sensor".')
    if len({channel.sensor is None for channel in channels if channel.quantity in IRRADIANCES}) > 1:
        raise InputError(
            f'Some irradiance channels of "{key}" have a "sensor" and some do not. Number them all, and '
            "leave out the logger's own average."
        )
