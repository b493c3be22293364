"""Saves what a logger's columns mean. Whatever is saved here, a snapshot can be taken of."""

import unicodedata
from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q

from accounts import audit
from accounts.editing import differences
from accounts.locks import take_turn
from accounts.models import User
from campaigns import jobs
from campaigns.models import Campaign, Channel, Import, Logger
from campaigns.models.logger import HAS_STATUS, ImportStatus
from campaigns.services import assignment, uploads
from campaigns.services.read_options import checked_options
from campaigns.services.survey import request_survey
from campaigns.snapshot import take_snapshot
from radiometry import clocks
from radiometry.campaign import spec
from radiometry.errors import InputError
from radiometry.quantities import IRRADIANCES, KIND_TITLES, MEASURED_BY, QUANTITIES, Kind, Quantity
from radiometry.validation import validated

LOGGER_FIELDS = ["name", "clock", "stamp", "interval_seconds", "repeated_stamps"]


class EditedMeanwhileError(InputError):
    def __init__(self, message: str, revision: int) -> None:
        super().__init__(message)
        self.revision = revision


def check_channel(channel: Channel) -> None:
    """Refuse what a campaign file would refuse, and put the unit in our spelling."""
    instrument = channel.instrument
    if instrument and instrument.published_in:
        raise InputError(
            f"{instrument} is known only from a publication. Choose one of the lab's instruments."
        )
    if channel.quantity in IRRADIANCES:
        title = QUANTITIES[Quantity(channel.quantity)].title
        if instrument is None:
            raise InputError(f"Say which instrument measured this {title}, or leave the column unused.")
        if channel.quantity not in MEASURED_BY[kind := Kind(instrument.model.kind)]:
            raise InputError(f"{instrument} ({KIND_TITLES[kind].lower()}) does not measure {title}.")
    if channel.sensor and instrument and instrument.model.kind != Kind.RSI:
        raise InputError(f"{instrument} is no RSI, so its columns take no sensor number.")
    if not str(channel.column).isprintable():
        raise InputError("A column's name holds a control character.")
    names = ("column", "quantity", "unit", "scale", "logged_with", "corrected", "sensor")
    described = {name: getattr(channel, name) for name in names}
    channel.unit = validated(spec.Channel, described | {"instrument": "any" if instrument else None}).unit


@transaction.atomic
def save_mapping(
    *,
    logger: Logger,
    channels: Sequence[Channel],
    user: User | None,
    seen_revision: int | None = None,
    first_file: Import | None = None,
) -> Logger:
    """Add or change a logger. `channels` are unsaved and replace all that it had.

    A change made on another revision than `seen_revision` is refused.
    """
    campaign = logger.campaign
    take_turn(campaign)
    stored = Logger.objects.filter(pk=logger.pk).first()
    before = list(stored.channels.select_related("instrument__model")) if stored else []
    assignment.check_not_a_camera(stored)
    _check_logger(logger)
    _check_channels(channels)
    changes = differences(stored or Logger(repeated_stamps=""), logger, LOGGER_FIELDS)
    changes += _channel_changes(before, channels)
    if stored and not changes and not first_file:
        return stored
    if stored:
        _check_revision(stored, seen_revision, changes)
        assignment.check_fit(channels, assignment.layouts_of(assignment.in_use(stored)))
        logger.revision = stored.revision + 1
        logger.save(update_fields=[*LOGGER_FIELDS, "revision"])
    else:
        logger.read_options = checked_options(_first_options(first_file) or logger.read_options)
        logger.save()
    _replace_channels(logger, before, channels)
    action = f"{'Changed' if stored else 'Added'} logger {logger}"
    audit.record(subject=campaign, user=user, action=action, changes=changes)
    if first_file:
        uploads.assign_import(item=first_file, logger=logger, user=user)
    take_snapshot(campaign)  # the last word on whether all of it holds together
    _take_along(logger)
    request_survey(campaign)
    return logger


def _first_options(item: Import | None) -> dict[str, object]:
    if item is None:
        return {}
    seen_logger_id = item.logger_id
    item.refresh_from_db()
    if item.logger_id != seen_logger_id:
        raise InputError(f"{item.name} has just been put under the logger “{item.logger}”.")
    return item.table.read_options if item.table else {}


def _check_logger(logger: Logger) -> None:
    logger.name = unicodedata.normalize("NFC", logger.name).strip()
    try:
        logger.clock = clocks.offset_text(clocks.offset_minutes(logger.clock))
    except InputError:
        clocks.zone_named(logger.clock)
    try:
        logger.clean_fields(exclude=["campaign", "read_options"])
    except ValidationError as error:
        raise InputError(
            " ".join(f"{name}: {texts[0]}" for name, texts in error.message_dict.items())
        ) from None
    if logger.campaign.loggers.filter(name=logger.name).exclude(pk=logger.pk).exists():
        raise InputError(f"This campaign has a logger called “{logger.name}” already. Choose another name.")


def _check_channels(channels: Sequence[Channel]) -> None:
    if not channels:
        raise InputError("Choose a quantity for at least one column.")
    first_of: dict[tuple[str, int | None, int | None], Channel] = {}
    for channel in channels:
        try:
            check_channel(channel)
        except InputError as error:
            raise InputError(f'Column "{channel.column}": {error}') from None
        first = first_of.setdefault((channel.quantity, channel.instrument_id, channel.sensor), channel)
        if first is not channel:
            may_be_twin = channel.instrument and channel.instrument.model.kind == Kind.RSI
            raise InputError(
                f'The columns "{first.column}" and "{channel.column}" are both the '
                f"{channel.get_quantity_display()} of {channel.instrument or 'the site'}. Keep one"
                + (", or give each of a Twin-RSI's its own sensor number." if may_be_twin else ".")
            )


def _check_revision(stored: Logger, seen: int | None, changes: list[tuple[str, str, str]]) -> None:
    if seen is not None and seen != stored.revision:
        theirs = "; ".join(f"{label} is now “{now or 'empty'}”" for label, now, _ in changes[:10])
        message = f"Someone else saved this logger while you were editing: {theirs}."
        raise EditedMeanwhileError(message, stored.revision)


def _channel_changes(before: Sequence[Channel], after: Sequence[Channel]) -> list[tuple[str, str, str]]:
    def by_column(channels: Sequence[Channel]) -> dict[str, str]:
        meanings: dict[str, list[str]] = {}
        for channel in channels:
            meanings.setdefault(f"column {channel.column}", []).append(channel.meaning)
        return {column: "; ".join(sorted(texts)) for column, texts in meanings.items()}

    old, new = by_column(before), by_column(after)
    return [(key, old.get(key, ""), new.get(key, "")) for key in old | new if old.get(key) != new.get(key)]


def _replace_channels(logger: Logger, before: Sequence[Channel], channels: Sequence[Channel]) -> None:
    campaign = logger.campaign
    logger.channels.all().delete()
    for channel in channels:
        channel.pk, channel.logger = None, logger
    Channel.objects.bulk_create(channels)
    mapped = {channel.instrument_id for channel in channels if channel.instrument_id}
    for instrument_id in mapped:
        campaign.participations.get_or_create(instrument_id=instrument_id)
    for instrument_id in {channel.instrument_id for channel in before if channel.instrument_id} - mapped:
        if not _is_referred_to(campaign, instrument_id):
            untouched = {"levelling_deg__isnull": True, "stated_standing__isnull": True}
            campaign.participations.filter(instrument=instrument_id, **untouched).delete()


def _is_referred_to(campaign: Campaign, instrument_id: int) -> bool:
    paths = (
        "loggers__channels__instrument",
        "cleanings__instrument",
        "exclusions__instrument",
        "log_entries__instruments",
        "runs__results__instrument",
    )
    return any(Campaign.objects.filter(pk=campaign.pk, **{path: instrument_id}).exists() for path in paths)


def _take_along(logger: Logger) -> None:
    """Have workers look again at the files that this mapping may have settled."""
    failed, waiting = HAS_STATUS[ImportStatus.FAILED], HAS_STATUS[ImportStatus.WAITING]
    layouts = assignment.files_of(logger).values("table__layout")
    for stopped in logger.campaign.imports.filter(failed, table__layout__in=layouts).exclude(logger=logger):
        uploads.release(stopped)
    unsettled = (failed & Q(logger=logger)) | (waiting & Q(table__layout__in=layouts))
    if logger.read_options:  # read with them, other files may turn out to be this logger's
        unsettled |= waiting | (failed & Q(logger__isnull=True) & ~Q(question=""))
    for item in logger.campaign.imports.filter(unsettled).order_by("pk"):
        jobs.run_again(item)
