"""Fitting a correction set to the frozen inputs of some VigKing results."""

import re
from collections.abc import Mapping, Sequence

from django.db import transaction

from accounts import audit
from accounts.models import User
from calibration.corrections.models import CorrectionSet
from calibration.freshness import stale_among
from calibration.models import Result
from campaigns import jobs
from radiometry import __version__
from radiometry.errors import InputError
from radiometry.rsi import correction_sets, vigking
from radiometry.rsi.correction_sets import Basis
from radiometry.rsi.fit_report import HeldOut
from radiometry.rsi.forms import DHI, GHI
from radiometry.rsi.set_fit import fit_correction_set
from radiometry.rsi.training import TrainingData, training_data
from radiometry.validation import validated

MOST_RESULTS = 20
_A_PUBLISHED_NAME = re.compile(r"dlr[\W_]*20(08|10)", re.IGNORECASE)


def fittable_results() -> list[Result]:
    current = Result.objects.current().filter(run__method=vigking.METHOD.name).defer("run__inputs")
    ordered = current.select_related("run__campaign__site", "instrument__model")
    return list(filter(_is_fittable, ordered.order_by("-run__campaign_id", "instrument__serial")))


@transaction.atomic
def start_fit(
    *,
    name: str,
    form: str,
    results: Sequence[Result],
    user: User | None,
    held_out: str = HeldOut.EVERY_FOURTH_DAY.value,
    entered: Mapping[str, float] | None = None,
) -> CorrectionSet:
    """Queue the fit. `entered` coefficients are kept as they are."""
    results, entered = list(dict.fromkeys(results)), dict(entered or {})
    draft = {"name": name, "form": form, "origin": "a fit", "coefficients": entered or {"dhi_constant": 1.0}}
    name = validated(correction_sets.CorrectionSet, draft).name
    if _A_PUBLISHED_NAME.search(name):
        raise InputError("That name is of DLR's own corrections. Name a fit after its site or period.")
    _check_results(results)
    fit = CorrectionSet.objects.create(
        name=name,
        form=form,
        basis=Basis.FITTED.value,
        is_simulated=results[0].data.simulated,
        fit_options={"held_out": held_out, "entered": entered},
    )
    audit.add_entry(entry=fit, subject=fit, user=user)
    fit.results.set(results)
    for campaign in {result.run.campaign for result in results}:
        audit.record(subject=campaign, user=user, action=f"Started the fit of {fit}")
    jobs.enqueue(fit)
    return fit


def compute_fit(fit: CorrectionSet, context: jobs.JobContext) -> None:
    training: list[TrainingData] = []
    run, measurements = None, None
    for done, result in enumerate(fit.fitted_to):
        context.report(0.5 * done / len(fit.fitted_to), f"Screening the data of {result.instrument}")
        if measurements is None or result.run != run:  # instruments of one run share their files
            run, measurements = result.run, result.run.snapshot.measurements()
        job = result.run.calibration
        # A set belongs to no scale: the factors on top of it do.
        settings = {name: value for name, value in job.settings.items() if name != "scale"}
        training += training_data(measurements, result.data.instrument, job.references, settings)
    context.report(0.5, "Fitting the coefficients")
    report = fit_correction_set(fit.form, training, name=fit.name, **fit.fit_options)
    with context.finishing():
        fit.document = report.correction_set.model_dump(mode="json")
        fit.report_document = report.model_dump(mode="json")
        fit.software_version = __version__
        fit.save(update_fields=["document", "report_document", "software_version"])


def _is_fittable(result: Result) -> bool:
    use = result.data.correction
    is_raw = use is not None and {GHI, DHI}.isdisjoint(use.corrected_by_logger)
    return result.run.method == vigking.METHOD.name and result.has_factors and is_raw


def _check_results(results: Sequence[Result]) -> None:
    if not 0 < len(results) <= MOST_RESULTS:
        raise InputError(f"Choose 1 to {MOST_RESULTS} results to fit to.")
    if len({result.data.simulated for result in results}) > 1:
        raise InputError("Simulated and measured data cannot share a fit. Choose one kind.")
    if len({(result.run.campaign_id, result.instrument_id) for result in results}) < len(results):
        raise InputError("Two of the results rest on the same measurements. Choose the newer one.")
    stale = stale_among(results)
    for result in results:
        whose = f"The result of {result.instrument} in {result.run.campaign}"
        if not _is_fittable(result):
            raise InputError(f"{whose} is not one of {vigking.METHOD.name} with factors, on raw channels.")
        if result.pk in stale:
            raise InputError(f"{whose} is out of date. Recompute it first.")
