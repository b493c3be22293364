"""Starting and computing duration studies."""

from collections import Counter
from collections.abc import Sequence

from django.db import transaction

from accounts import audit
from accounts.models import User
from calibration.freshness import stale_among
from calibration.models import Result
from calibration.studies.models import Study
from campaigns import jobs
from campaigns.models import Campaign
from radiometry import __version__
from radiometry.errors import InputError
from radiometry.rsi.duration import DataSet
from radiometry.rsi.duration_study import study_durations

MOST_RESULTS = 40


@transaction.atomic
def start_study(*, campaign: Campaign, results: Sequence[Result], name: str, user: User | None) -> Study:
    """Queue a study of these results, of which at least one is of `campaign`."""
    results = list(dict.fromkeys(results))
    _check_comparable(campaign, results)
    study = Study(
        name=name,
        campaign=campaign,
        method=results[0].run.method,
        sites=", ".join(sorted({result.run.campaign.site.name for result in results})),
        is_simulated=results[0].data.simulated,
    )
    audit.add_entry(entry=study, subject=campaign, user=user)
    study.results.set(results)
    jobs.enqueue(study)
    return study


def repeat_study(*, study: Study, user: User | None) -> Study:
    """The same study on the newest result of each of its instruments."""
    of_method = Result.objects.current().filter(run__method=study.method)
    newest = [
        of_method.get(instrument=result.instrument, run__campaign=result.run.campaign)
        for result in study.studied
    ]
    return start_study(campaign=study.campaign, results=newest, name=study.name, user=user)


def compute_study(study: Study, context: jobs.JobContext) -> None:
    data_sets, serials = [], Counter(result.instrument.serial for result in study.studied)
    for number, result in enumerate(study.studied):
        serial = result.instrument.serial
        context.report(0.9 * number / len(study.studied), f"Reading the points of {serial}")
        name = serial if serials[serial] == 1 else f"{serial} ({result})"
        data_sets.append((name, data_set_of(result)))
    context.report(0.9, "Moving the windows")
    limits, distributions = study_durations(data_sets)
    with context.finishing():
        study.limits_document = limits.model_dump(mode="json")
        study.distributions_document = distributions.model_dump(mode="json")
        study.software_version = __version__
        study.save(update_fields=["limits_document", "distributions_document", "software_version"])


def data_set_of(result: Result) -> DataSet:
    return DataSet.of(result.read_points(), result.run.snapshot.campaign.site.longitude)


def _check_comparable(campaign: Campaign, results: Sequence[Result]) -> None:
    if not any(result.run.campaign_id == campaign.pk for result in results):
        raise InputError("Choose at least one result of this campaign.")
    if len(results) > MOST_RESULTS:
        raise InputError(f"A study takes at most {MOST_RESULTS} results. Choose the longest.")
    if len({result.run.method for result in results}) > 1:
        raise InputError("Π differs from method to method. Choose results of one method.")
    if len({result.data.simulated for result in results}) > 1:
        raise InputError("Simulated and measured results cannot share a study. Choose one kind.")
    if len({(result.run.campaign_id, result.instrument_id) for result in results}) < len(results):
        raise InputError("Two of the results rest on the same measurements. Choose the newer one.")
    stale = stale_among(results)
    for result in results:
        whose = f"The result of {result.instrument} in {result.run.campaign}"
        if not result.has_factors:
            raise InputError(f"{whose} has no calibration factors. Choose results of an RSI method.")
        if result.pk in stale:
            raise InputError(f"{whose} is out of date. Recompute it first.")
