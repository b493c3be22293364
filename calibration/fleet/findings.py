"""Keeps the stored findings in step with the records, so that no page has to search 50,000 entries."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta

from django.db.models import Count, Max
from django.utils import timezone

from calibration.certificates.models import Certificate
from calibration.fleet.appearances import Source, population
from calibration.fleet.models import Finding, PublishedResult, Search
from calibration.models import Result
from campaigns import jobs
from campaigns.models import JobState
from campaigns.models.job import ENDED
from instruments.models import Instrument, Responsivity
from radiometry import __version__
from radiometry.fleet import findings as rules
from radiometry.fleet.campaigns import control_steps
from radiometry.fleet.history import Calibration

# A smaller lab is searched at once, which is quicker than the way to a worker.
MAX_ENTRIES_AT_ONCE = 2000
MAX_RESULTS_AT_ONCE = 200
_RETRY_AFTER = timedelta(minutes=5)
_FIELDS = (
    *("id", "instrument_id", "value", "calibrated_on", "only_year_known"),
    *("calibrated_by", "uncertainty_percent", "scale"),
)


def as_calibration(entry: Responsivity) -> Calibration:
    return Calibration(*(getattr(entry, name) for name in _FIELDS))


def refresh() -> Search:
    """The search of the records as they stand. While it is pending, the last one's findings show."""
    # These records are only ever added or withdrawn, so their counts tell their state.
    entries = Responsivity.objects.aggregate(all=Count("pk"), withdrawn=Count("withdrawn_at"))
    results = Result.objects.count()
    certificates = Certificate.objects.aggregate(last=Max("changed_at"))["last"]
    state = [__version__, *entries.values(), results, PublishedResult.objects.count(), certificates]
    job, is_new = Search.objects.get_or_create(records=" ".join(map(str, state)))
    if is_new and entries["all"] <= MAX_ENTRIES_AT_ONCE and results <= MAX_RESULTS_AT_ONCE:
        jobs.perform(Search._meta.label, job.pk)
        return Search.objects.filter(pk=job.pk).first() or job
    if is_new:
        jobs.enqueue(job)
    elif job.state == JobState.FAILED and job.finished_at and job.finished_at < timezone.now() - _RETRY_AFTER:
        jobs.run_again(job)
    return job


def search(job: Search, context: jobs.JobContext) -> None:
    found = {finding.key: (finding, source) for finding, source in _find()}
    with context.finishing():
        # Searches take turns, and an older one never overwrites a newer.
        searches = list(Search.objects.select_for_update().order_by("pk"))
        if any(other.pk > job.pk and other.state == JobState.DONE for other in searches):
            return
        _store(found)
        Search.objects.filter(state__in=ENDED, pk__lt=job.pk).delete()


def _find() -> Iterator[tuple[rules.Finding, Source]]:
    standing = Responsivity.objects.filter(withdrawn_at__isnull=True).order_by("pk")
    entries = [Calibration(*row) for row in standing.values_list(*_FIELDS)]
    sources, kinds = {}, {}
    described = Instrument.objects.order_by().values_list("pk", "model__kind", "is_simulated", "published_in")
    for pk, kind, is_simulated, published_in in described:
        kinds[pk] = kind
        sources[pk] = (
            Source.PUBLISHED if published_in else Source.SIMULATED if is_simulated else Source.MEASURED
        )
    histories = defaultdict(list)
    for entry in entries:
        histories[sources[entry.instrument]].append(entry)
    for source, calibrations in histories.items():
        yield from ((finding, source) for finding in rules.history_findings(calibrations, kinds))
    for (source, _), records in population().items():
        yield from (
            (found, source) for step in control_steps(records) if (found := rules.process_shift(step))
        )


def _store(found: dict[str, tuple[rules.Finding, Source]]) -> None:
    """A finding that stays keeps its id, so that an open form still refers to it."""
    stored = {key: (pk, text) for pk, key, text in Finding.objects.values_list("pk", "key", "text")}
    gone = {key: pk for key, (pk, text) in stored.items() if key not in found or found[key][0].text != text}
    ids = list(gone.values())
    for start in range(0, len(ids), 500):
        Finding.objects.filter(pk__in=ids[start : start + 500]).delete()
    new = Finding.objects.bulk_create(
        Finding(
            key=key,
            kind=finding.kind.value,
            rank=list(rules.FindingKind).index(finding.kind),
            day=finding.day,
            text=finding.text,
            is_published=source == Source.PUBLISHED,
        )
        for key, (finding, source) in found.items()
        if key not in stored or key in gone
    )
    link = Finding.instruments.through
    link.objects.bulk_create(
        link(finding_id=each.pk, instrument_id=pk) for each in new for pk in found[each.key][0].instruments
    )
