"""Starting and computing runs."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from django.db import transaction

from accounts import audit
from accounts.models import User
from calibration.corrections import sets
from calibration.corrections.models import CorrectionSet, SetUse
from calibration.models import Result, Run
from campaigns import jobs
from campaigns.models import Campaign
from campaigns.snapshot import take_snapshot
from radiometry import __version__
from radiometry.campaign import spec
from radiometry.campaign.compute import calibrate
from radiometry.campaign.plan import plan_calibration
from radiometry.errors import InputError


@transaction.atomic
def start_run(
    *,
    campaign: Campaign,
    method: str,
    instrument_ids: Sequence[int],
    reference_ids: Sequence[int],
    user: User | None,
    settings: Mapping[str, Any] | None = None,
    preset: str | None = None,
    correction_set: CorrectionSet | None = None,
    follows: Run | None = None,
) -> Run:
    """Freeze the campaign as it stands, and queue the calibration."""
    snapshot = take_snapshot(campaign)
    if not snapshot.campaign.sources:
        raise InputError("This campaign has no data yet. Upload a logger file and map its columns first.")
    if not instrument_ids or not reference_ids:
        raise InputError("Choose at least one instrument to calibrate and one reference.")
    if correction_set:
        content = sets.checked_for_run(correction_set, simulated=snapshot.campaign.simulated)
        snapshot.campaign = snapshot.campaign.model_copy(update={"correction_sets": [content]})
    calibration = spec.Calibration(
        method=method,
        instruments=[snapshot.key_of(pk) for pk in instrument_ids],
        references=[snapshot.key_of(pk) for pk in reference_ids],
        preset=preset or None,
        correction_set=correction_set.name if correction_set else None,
        settings=dict(settings or {}),
    )
    plan = plan_calibration(snapshot.campaign, calibration)
    # Every setting is frozen, so that a later change of a default cannot change this run.
    frozen = calibration.model_copy(update={"settings": plan.settings.model_dump(mode="json")})
    snapshot.campaign = snapshot.campaign.model_copy(update={"calibrations": [frozen]})

    inputs = snapshot.model_dump(mode="json")
    run = Run.objects.create(
        campaign=campaign, method=method, inputs=inputs, follows=follows, created_by=user
    )
    if correction_set:
        SetUse.objects.create(run=run, correction_set=correction_set)
    run.tables.set([file.table_id for files in snapshot.files.values() for file in files])
    audit.record(
        subject=campaign, user=user, action=f"Started {run}: {method} for {', '.join(plan.instruments)}"
    )
    jobs.enqueue(run)
    return run


def recompute(
    *,
    run: Run,
    user: User | None,
    instrument_ids: Sequence[int] | None = None,
    changed_settings: Mapping[str, Any] | None = None,
) -> Run:
    """The same calibration on the campaign as it stands now, for all its instruments or for some."""
    ids, calibration = run.snapshot.instrument_ids, run.calibration
    return start_run(
        campaign=run.campaign,
        method=run.method,
        instrument_ids=instrument_ids or [ids[key] for key in calibration.instruments],
        reference_ids=[ids[key] for key in calibration.references],
        settings={**calibration.settings, **(changed_settings or {})},
        preset=calibration.preset,
        correction_set=sets.set_of(run),
        user=user,
        follows=run,
    )


def compute_run(run: Run, context: jobs.JobContext) -> None:
    snapshot, count = run.snapshot, len(run.calibration.instruments)
    context.report(0.05, "Reading the measurements")
    results = []
    for outcome in calibrate(snapshot.measurements(), run.calibration):
        result = Result(
            run=run,
            instrument_id=snapshot.instrument_ids[outcome.result.instrument],
            status=outcome.result.status.value,
            document=outcome.result.model_dump(mode="json"),
        )
        if len(outcome.points):
            stored = context.files.add("points", _as_parquet(outcome.points), ".parquet")
            result.points, result.points_sha256 = stored.name, stored.sha256
        results.append(result)
        context.report(0.1 + 0.9 * len(results) / count, f"Calibrated {len(results)} of {count} instruments")
    with context.finishing():
        Result.objects.bulk_create(results)
        run.software_version = __version__
        run.save(update_fields=["software_version"])


def _as_parquet(points: pd.DataFrame) -> io.BytesIO:
    """Points serve plots and studies, never a result's own value, so seven digits are enough."""
    table, content = pa.Table.from_pandas(points, preserve_index=False, nthreads=1), io.BytesIO()
    fields = [each.with_type(pa.float32()) if each.type == pa.float64() else each for each in table.schema]
    pq.write_table(
        table.cast(pa.schema(fields)),
        content,
        # Dictionaries of numbers and times would make the file larger, and much slower to write.
        use_dictionary=[each.name for each in fields if pa.types.is_dictionary(each.type)],
        column_encoding={e.name: "DELTA_BINARY_PACKED" for e in fields if pa.types.is_timestamp(e.type)},
        write_statistics=False,
    )
    return content
