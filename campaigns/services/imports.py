"""The worker's part of an upload: unpack it, or read it and find its logger."""

from pathlib import Path

from django.db import transaction

from accounts import audit
from accounts.locks import take_turn
from campaigns import jobs
from campaigns.models import Import, JobState, StoredTable
from campaigns.services import assignment, uploads
from campaigns.services.survey import request_survey
from campaigns.services.tables import convert, local_copy
from radiometry import readers
from radiometry.errors import InputError
from radiometry.readers.report import counted


def read_import(item: Import, context: jobs.JobContext) -> None:
    if item.withdrawn_at:
        with context.finishing():
            return
    with local_copy(item.original.name) as path, readers.unpack(path, name=item.name) as members:
        if members != [(item.name, path)]:
            _enter_members(item, members, context)
            return
        options = uploads.options_of(item) if item.logger else item.read_options
        if not item.logger and not options:
            options = assignment.likely_read_options(item, path)
    table = item.table
    if table is None or table.read_options != options:
        try:
            table = convert(item, options, context.files, lambda done: context.report(done, "Reading"))
        except InputError as error:
            _fail_unread(item, error, context)
            return
    with context.finishing():
        take_turn(item.campaign)
        if table.pk is None:
            table.save()
        item.refresh_from_db()
        item.table, item.question = table, ""
        item.save(update_fields=["table", "question"])
        if not item.withdrawn_at:
            _place(item, table)
            request_survey(item.campaign)


def _fail_unread(item: Import, error: InputError, context: jobs.JobContext) -> None:
    with context.finishing():
        item.question = error.option if isinstance(error, readers.AmbiguousFileError) else ""
        item.table = None  # one that was read with other options stays for the runs that used it
        item.save(update_fields=["question", "table"])
        _stop(item, error)
        if item.logger:
            request_survey(item.campaign)


def _place(item: Import, table: StoredTable) -> None:
    if item.logger and table.read_options != item.logger.read_options:
        jobs.run_again(item)  # they were changed while it was being read
    elif item.logger:
        try:
            assignment.check_joins(item.logger, item, table)
        except InputError as error:
            _stop(item, error)
    else:
        _place_unassigned(item, table)


def _place_unassigned(item: Import, table: StoredTable) -> None:
    choice = assignment.choose_logger(item, table)
    if choice.logger is None and (rivals := assignment.contradicted(item, table)):
        for rival in rivals:
            action = f"Took {rival} out of logger {rival.logger}, as {item} has other values for its hours"
            audit.record(subject=item.campaign, user=None, action=action)
            uploads.release(rival)
        jobs.run_again(item)
        return
    if choice.logger is None:
        item.message = choice.doubt
        item.save(update_fields=["message"])
        return
    try:
        with transaction.atomic():
            uploads.attach(item, choice.logger, None, is_presumed=choice.is_presumed)
    except InputError as error:
        item.logger = choice.logger
        item.save(update_fields=["logger"])
        _stop(item, error)
    else:
        audit.record(subject=item.campaign, user=None, action=f"Added {item} to logger {choice.logger}")


def _stop(item: Import, error: InputError) -> None:
    item.state, item.message = JobState.FAILED, str(error).replace("\0", "")
    item.save(update_fields=["state", "message"])


def _enter_members(archive: Import, members: list[tuple[str, Path]], context: jobs.JobContext) -> None:
    if archive.archive_id:
        raise InputError(f"{archive.name} is a zip inside a zip. Upload it by itself.")
    drafts = []
    for number, (name, path) in enumerate(members):
        context.report(number / len(members), "Unpacking")
        with path.open("rb") as content:
            draft = uploads.stored_draft(uploads.shown_name(name), content, context.files)
        draft.campaign, draft.logger, draft.created_by = archive.campaign, archive.logger, archive.created_by
        draft.archive = archive
        drafts.append(draft)
    with context.finishing():
        archive.refresh_from_db()
        if archive.withdrawn_at:
            raise InputError(f"{archive.name} was withdrawn before it was unpacked.")
        known = sum(uploads.enter_once(draft) is not draft for draft in drafts)
        archive.message = f"It holds {counted(len(drafts), 'file')}"
        archive.message += f", of which the campaign had {known} already." if known else "."
        archive.save(update_fields=["message"])
