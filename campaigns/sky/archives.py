"""The worker's part of a zip of sky images."""

from functools import partial

from django.core.files.storage import default_storage
from django.db import transaction

from accounts.locks import take_turn
from campaigns import jobs
from campaigns.services.tables import local_copy
from campaigns.services.uploads import shown_name
from campaigns.sky import services
from campaigns.sky.models import SkyArchive
from radiometry import readers
from radiometry.errors import InputError
from radiometry.readers.report import counted

_REFUSALS_LISTED = 10


def unpack_archive(archive: SkyArchive, context: jobs.JobContext) -> None:
    stored, refusals = [], []
    with local_copy(archive.original.name) as path, readers.unpack(path, name=archive.name) as members:
        for number, (name, member) in enumerate(members):
            context.report(number / len(members), "Unpacking")
            try:
                services.check_image_size(shown_name(name), member.stat().st_size)
            except InputError as error:
                refusals.append(str(error))
                continue
            with member.open("rb") as content:
                stored.append((shown_name(name), context.files.add("sky-images", content)))
    with context.finishing():
        feed, user = archive.feed, archive.created_by
        take_turn(feed.campaign)
        new = services.enter_images(feed, stored, user, archive.is_clear)
        summary = f"It holds {counted(len(members), 'file')}: {new} new"
        summary += f", {len(refusals)} refused." if refusals else "."
        transaction.on_commit(partial(default_storage.delete, archive.original.name))
        archive.original, archive.message = "", " ".join([summary, *refusals[:_REFUSALS_LISTED]])
        archive.save(update_fields=["original", "message"])
