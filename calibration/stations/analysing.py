"""Analyses a station's record on a worker, and says whether an analysis still follows from the records."""

import hashlib
import json
from dataclasses import dataclass
from datetime import date
from functools import partial
from io import BytesIO

import numpy as np
import pandas as pd
from django.core.files.storage import default_storage
from django.db import transaction

from calibration.stations.models import Analysis, Deployment, Station
from campaigns import jobs
from campaigns.models import JobState
from campaigns.models.job import ENDED
from campaigns.snapshot import Snapshot, take_snapshot
from instruments.models import Responsivity
from radiometry.arrays import Floats, Times
from radiometry.quantities import WRR_PER_SI, Scale
from radiometry.stations import analysis as checks
from radiometry.stations import deployments as plain
from radiometry.stations.record import read_record
from radiometry.stations.settings import StationSettings

_ROWS_PER_GROUP = 20_000  # so that one day is read without the years around it


@dataclass(frozen=True)
class _Inputs:
    snapshot: Snapshot
    deployments: list[plain.Deployment]
    settings: StationSettings

    @property
    def sha256(self) -> str:
        described = self.snapshot.model_dump(mode="json", exclude={"campaign": {"name", "events"}})
        parts = [described, *(part.model_dump(mode="json") for part in (*self.deployments, self.settings))]
        return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def request_analysis(*, station: Station) -> None:
    jobs.enqueue_unless_queued(station.analyses)


def latest_analysis(station: Station) -> Analysis | None:
    return station.analyses.filter(state=JobState.DONE).first()


def is_out_of_date(analysis: Analysis) -> bool:
    return analysis.inputs_sha256 != _inputs(analysis.station).sha256


def compute_analysis(job: Analysis, context: jobs.JobContext) -> None:
    context.report(0.1, "Reading the record")
    inputs = _inputs(job.station)
    record = read_record(inputs.snapshot.measurements(), inputs.deployments)
    context.report(0.7, "Finding the clear noons")
    report = checks.analyse(record, inputs.deployments, inputs.settings)
    table = BytesIO()
    checks.courses(record).to_parquet(table, index=False, row_group_size=_ROWS_PER_GROUP)
    stored = context.files.add("stations", table, ".parquet")
    job.document, job.courses, job.courses_sha256 = report.model_dump(mode="json"), stored.name, stored.sha256
    job.inputs_sha256, job.is_simulated = inputs.sha256, inputs.snapshot.campaign.simulated
    with context.finishing():
        job.save(update_fields=["document", "courses", "courses_sha256", "inputs_sha256", "is_simulated"])
        ended = job.station.analyses.filter(state__in=ENDED)
        older = ended.filter(pk__lt=ended.filter(state=JobState.DONE).values_list("pk", flat=True)[0])
        for name in older.exclude(courses="").values_list("courses", flat=True):
            transaction.on_commit(partial(default_storage.delete, name), robust=True)
        older.delete()


def course_of(analysis: Analysis, day: date) -> tuple[Times, dict[str, Floats]]:
    """One day's times, and its DNI coincidence under each choice of responsivities (PSA Fig. 13)."""
    with default_storage.open(analysis.courses.name) as content:
        rows = pd.read_parquet(content, filters=[("day", "==", (day - date(1970, 1, 1)).days)])
    return rows.time_ns.to_numpy(), checks.coincidences(
        np.full(len(rows), np.datetime64(day)),
        rows.dni.to_numpy(),
        rows.ghi_normal.to_numpy(),
        rows.dhi_normal.to_numpy(),
        analysis.report.deployments,
    )


def _inputs(station: Station) -> _Inputs:
    snapshot = take_snapshot(station.record)
    keys = {instrument_id: key for key, instrument_id in snapshot.instrument_ids.items()}
    standing = station.deployments.filter(withdrawn_at__isnull=True).select_related("instrument__model")
    deployments = [
        _deployment(each, keys.get(each.instrument_id))
        for each in standing.prefetch_related("instrument__responsivities")
    ]
    return _Inputs(snapshot, deployments, station.settings)


def _deployment(deployment: Deployment, key: str | None) -> plain.Deployment:
    history = deployment.instrument.responsivities.all()
    return plain.Deployment(
        quantity=deployment.quantity,
        instrument=str(deployment.instrument),
        first_day=deployment.starts_on,
        last_day=deployment.ends_on,
        logged_with=deployment.logged_with,
        history=[_calibration(entry) for entry in history if not entry.withdrawn_at],
        key=key,
    )


def _calibration(entry: Responsivity) -> plain.Calibration:
    return plain.Calibration(
        responsivity=entry.value / (WRR_PER_SI if entry.scale == Scale.SI else 1),
        since=entry.in_force_from.date() if entry.in_force_from else None,
        is_dated=not entry.only_year_known,
        occasion=f"{entry.calibrated_by} {entry.date_text if entry.calibrated_on else ''}".strip(),
    )
