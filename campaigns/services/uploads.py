"""What people do with files: add, assign, read again and withdraw them. Workers do the reading."""

from collections.abc import Mapping
from typing import IO, Any

from django.core.files import File
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import Max

from accounts import audit
from accounts.locks import take_turn
from accounts.models import User
from accounts.storage import NewFiles, new_files, sha256_of
from campaigns import jobs
from campaigns.models import Campaign, Import, Logger
from campaigns.models.logger import ImportStatus
from campaigns.services.assignment import check_joins, check_not_a_camera
from campaigns.services.read_options import checked_options, options_text
from campaigns.services.survey import request_survey
from radiometry.errors import InputError
from radiometry.readers import limits
from radiometry.readers.report import excerpt

_FORM_OVERHEAD_BYTES = 2**20
# Answers that hold for all of a logger's files, though only some of them leave the question open.
_SHARED_ANSWERS = ("day_first", "decimal")


def check_request_size(content_length: str | None) -> None:
    """Call before the body is read."""
    digits = (content_length or "").strip()
    if digits.isdecimal() and int(digits[:20]) > limits.MAX_FILE_BYTES + _FORM_OVERHEAD_BYTES:
        raise _too_large("The upload")


def add_upload(
    *, campaign: Campaign, content: File, user: User | None, logger: Logger | None = None
) -> tuple[Import, bool]:
    """The file's import, and whether it is new. Bytes that the campaign has already change nothing."""
    name = shown_name(content.name or "")
    if content.size > limits.MAX_FILE_BYTES:
        raise _too_large(name)
    if logger:
        _check_same_campaign(campaign, logger)
        check_not_a_camera(logger)
    if known := campaign.imports.filter(sha256=sha256_of(content)).first():
        return known, False
    with new_files() as files:
        draft = stored_draft(name, content, files)
        draft.campaign, draft.logger, draft.created_by = campaign, logger, user
        with transaction.atomic():
            item = enter_once(draft)
            if item is draft:
                audit.record(subject=campaign, user=user, action=f"Uploaded {item}")
    return item, item is draft


def shown_name(name: str) -> str:
    return excerpt(name[-255:], 255).strip() or "unnamed"


def stored_draft(name: str, content: IO[bytes] | File, files: NewFiles) -> Import:
    stored = files.add("originals", content)
    return Import(name=name, original=stored.name, sha256=stored.sha256, size_bytes=stored.size_bytes)


def enter_once(draft: Import) -> Import:
    """Within a transaction: save and queue the draft, or give the import that has its bytes."""
    take_turn(draft.campaign)
    if known := draft.campaign.imports.filter(sha256=draft.sha256).first():
        default_storage.delete(draft.original.name)
        return known
    draft.save()
    jobs.enqueue(draft)
    return draft


@transaction.atomic
def assign_import(*, item: Import, logger: Logger, user: User | None) -> None:
    _check_same_campaign(item.campaign, logger)
    check_not_a_camera(logger)
    check_not_a_camera(item.logger)
    _lock_settled(item)
    logger.refresh_from_db()
    if item.logger_id == logger.pk:
        return
    change = ("logger", str(item.logger or ""), str(logger))
    attach(item, logger, user)
    audit.record(subject=item.campaign, user=user, action=f"Assigned {item}", changes=[change])
    request_survey(item.campaign)


def attach(item: Import, logger: Logger, user: User | None, *, is_presumed: bool = False) -> None:
    """Under the lock. A logger's files are all read with its options, so one may have to be read again."""
    used = item.table.read_options if item.table else {}
    answers = {key: used[key] for key in _SHARED_ANSWERS if key in used and key not in logger.read_options}
    is_ready = item.table is not None and used == logger.read_options | answers
    if is_ready and item.table:
        check_joins(logger, item, item.table)
    if answers:
        _set_logger_options(logger, logger.read_options | answers, user)
    was_failed = item.status == ImportStatus.FAILED
    item.logger, item.is_presumed, item.message = logger, is_presumed, ""
    item.save(update_fields=["logger", "is_presumed", "message"])
    if was_failed or not is_ready:
        jobs.run_again(item)


def release(item: Import) -> None:
    """Under the lock: take it from its logger, and have a worker look for one afresh."""
    item.logger, item.is_presumed = None, False
    item.save(update_fields=["logger", "is_presumed"])
    jobs.run_again(item)


@transaction.atomic
def change_read_options(*, item: Import, options: Mapping[str, Any], user: User | None) -> None:
    """Read the file again with these; where it has a logger, all the files of that logger."""
    options = checked_options(options)
    _lock_settled(item)
    if item.logger:
        set_read_options(logger=item.logger, options=options, user=user)
    else:
        change = ("read options", options_text(item.read_options), options_text(options))
        item.read_options = options
        item.save(update_fields=["read_options"])
        audit.record(subject=item.campaign, user=user, action=f"Read {item} again", changes=[change])
    jobs.run_again(item)


@transaction.atomic
def set_read_options(*, logger: Logger, options: Mapping[str, Any], user: User | None) -> None:
    options = checked_options(options)
    check_not_a_camera(logger)
    take_turn(logger.campaign)
    logger.refresh_from_db()
    if options != logger.read_options:
        _set_logger_options(logger, options, user)
        request_survey(logger.campaign)


@transaction.atomic
def retry_import(*, item: Import) -> None:
    take_turn(item.campaign)
    item.refresh_from_db()
    if item.status in (ImportStatus.FAILED, ImportStatus.WAITING):
        jobs.run_again(item)


@transaction.atomic
def withdraw_import(*, item: Import, user: User | None, reason: str) -> None:
    """A zip takes its members along."""
    audit.withdraw_entry(entry=item, subject=item.campaign, user=user, reason=reason)
    for member in item.members.filter(withdrawn_at__isnull=True):  # a worker may just have added them
        audit.withdraw_entry(entry=member, subject=item.campaign, user=user, reason=reason)
    request_survey(item.campaign)


@transaction.atomic
def copy_import(*, item: Import, user: User | None, options: Mapping[str, Any] | None = None) -> Import:
    """Enter the same bytes once more, on purpose: after a withdrawal, or for another array or sheet."""
    take_turn(item.campaign)
    same_bytes = item.campaign.imports.filter(sha256=item.sha256)
    options = checked_options(options_of(item) if options is None else options)
    standing = same_bytes.filter(withdrawn_at__isnull=True)
    if known := next((each for each in standing if options_of(each) == options), None):
        return known
    camera = item.logger if hasattr(item.logger, "sky_feed") else None  # it has one file a day
    if camera and (known := camera.imports.filter(name=item.name, withdrawn_at__isnull=True).first()):
        return known
    copy = Import(
        campaign=item.campaign,
        logger=camera,
        copy=same_bytes.aggregate(last=Max("copy"))["last"] + 1,
        read_options=options,
        **{name: getattr(item, name) for name in ("name", "original", "sha256", "size_bytes", "archive")},
    )
    jobs.enqueue(audit.add_entry(entry=copy, subject=item.campaign, user=user))
    return copy


def options_of(item: Import) -> dict[str, Any]:
    """The read options in force for it."""
    if item.logger:
        return item.logger.read_options
    return item.read_options or (item.table.read_options if item.table else {})


def _set_logger_options(logger: Logger, options: dict[str, Any], user: User | None) -> None:
    change = ("read options", options_text(logger.read_options), options_text(options))
    logger.read_options, logger.revision = options, logger.revision + 1
    logger.save(update_fields=["read_options", "revision"])
    audit.record(subject=logger.campaign, user=user, action=f"Changed logger {logger}", changes=[change])
    for item in logger.imports.filter(withdrawn_at__isnull=True).order_by("pk"):
        if item.status != ImportStatus.UNPACKED:
            jobs.run_again(item)


def _lock_settled(item: Import) -> None:
    take_turn(item.campaign)
    item.refresh_from_db()
    refusals = {
        ImportStatus.READING: "is still being read. Try again in a moment",
        ImportStatus.WITHDRAWN: "is withdrawn",
        ImportStatus.UNPACKED: "is a zip. Work on the files that came out of it",
    }
    if item.status in refusals:
        raise InputError(f"{item.name} {refusals[item.status]}.")


def _check_same_campaign(campaign: Campaign, logger: Logger) -> None:
    if logger.campaign_id != campaign.pk:
        raise InputError(f"The logger “{logger}” belongs to another campaign.")


def _too_large(what: str) -> InputError:
    limit = limits.size_text(limits.MAX_FILE_BYTES)
    return InputError(f"{what} is larger than the limit of {limit}. Split it by time.")
