from collections.abc import Iterator
from datetime import datetime, timedelta

from django.db.models import Count, Max
from django.urls import reverse
from django.utils import timezone

from accounts.models import User
from accounts.templatetags.display import when
from accounts.todo import Todo
from campaigns.models import Campaign
from campaigns.models.logger import HAS_STATUS, ImportStatus
from radiometry import clocks
from radiometry.readers.report import counted

QUIET_AFTER = timedelta(days=2)  # ours: a daily file is a day old when the next one is due
_FILE_TODOS = (
    (ImportStatus.FAILED, "could not be imported", "See why"),
    (ImportStatus.WAITING, "not mapped yet", "Map the columns"),
)


def data_todos(campaign: Campaign, user: User) -> Iterator[Todo]:
    data_url = reverse("campaign-data", args=[campaign.pk])
    counts = campaign.imports.aggregate(
        **{s.value: Count("pk", filter=HAS_STATUS[s]) for s, *_ in _FILE_TODOS}
    )
    for status, text, action in _FILE_TODOS:
        if counts[status]:
            words, url = f"{counted(counts[status], 'file')} {text}.", f"{data_url}?status={status}"
            yield Todo(campaign.name, words, action, url, urgent=status == ImportStatus.FAILED)
    if not campaign.is_running:
        return
    in_use = campaign.imports.filter(HAS_STATUS[ImportStatus.IN_USE]).order_by("logger")
    newest = in_use.values_list("logger__name", "logger__clock").annotate(last=Max("table__last_stamp"))
    for name, clock, stamp in newest:
        last = datetime.fromisoformat(stamp).replace(tzinfo=clocks.zone_named(clock))
        if timezone.now() - last > QUIET_AFTER:
            words = f"The logger {name} has gone quiet: its last row is of {when(last, campaign.zone)}."
            yield Todo(campaign.name, words, "Upload files", data_url, urgent=True)
