"""Applying a certified calibration to uploaded field data."""

import codecs
from collections.abc import Mapping, Sequence
from tempfile import TemporaryFile
from typing import IO, Any

import pandas as pd
import pyarrow as pa
import pyarrow.csv
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from accounts import audit
from accounts.models import User
from accounts.storage import new_files
from calibration.certificates.models import Certificate, CertificateQuerySet, CertificateStatus
from calibration.corrections import figures
from calibration.corrections.models import Application, FieldFile, SetUse
from campaigns import jobs
from campaigns.models.job import ENDED
from campaigns.services.read_options import checked_options
from campaigns.services.tables import local_copy
from campaigns.services.uploads import shown_name
from radiometry import __version__, readers
from radiometry.arrays import to_ns
from radiometry.campaign import spec
from radiometry.campaign.measurements import standing_at
from radiometry.errors import InputError
from radiometry.methods import METHODS
from radiometry.quantities import Quantity
from radiometry.readers import limits
from radiometry.rsi.apply import apply_calibration
from radiometry.rsi.field_columns import field_data
from radiometry.validation import validated

MOST_ROWS = 6_000_000  # eleven years of minutes; all rows are held in memory
_WITH_FACTORS = [name for name, method in METHODS.items() if method.factors]


def applicable_certificates() -> CertificateQuerySet:
    return Certificate.objects.standing().brief().filter(method__in=_WITH_FACTORS)


def refusal_of(certificate: Certificate) -> str:
    """Why it cannot be applied; empty where it can."""
    if certificate.status != CertificateStatus.ISSUED:
        by = f" by {certificate.superseded_by.number}" if certificate.superseded_by else ""
        return f"Certificate {certificate.number} is {certificate.status}{by}: {certificate.status_reason}"
    if certificate.method not in _WITH_FACTORS:
        return f"Certificate {certificate.number} states a responsivity. Divide the signal in µV by it."
    return ""


def doubt_about(certificate: Certificate) -> str:
    uses = SetUse.objects.filter(run__results=certificate.result_id).select_related("correction_set")
    if (use := uses.first()) and use.correction_set.withdrawn_at:
        chosen = use.correction_set
        return f"Its correction set {chosen.title} has been withdrawn: {chosen.withdrawal_reason}"
    return ""


def add_field_file(*, certificate: Certificate, content: UploadedFile, user: User | None) -> FieldFile:
    name = shown_name(content.name or "")
    _check_stands(certificate.pk)
    if (content.size or 0) > limits.MAX_FILE_BYTES:
        raise InputError(
            f"{name} is larger than {limits.size_text(limits.MAX_FILE_BYTES)}. Split it by time."
        )
    with new_files() as files:
        stored = files.add("field", content)
        with transaction.atomic():
            item = FieldFile.objects.create(
                certificate=certificate,
                name=name,
                original=stored.name,
                sha256=stored.sha256,
                created_by=user,
            )
            jobs.enqueue(item)
    return item


@transaction.atomic
def read_again(*, item: FieldFile, options: Mapping[str, Any]) -> None:
    """An application keeps the options that it was started with."""
    ended = FieldFile.objects.filter(pk=item.pk, state__in=ENDED)
    if ended.update(read_options=checked_options(options)):
        jobs.run_again(item)


def read_field_file(item: FieldFile, context: jobs.JobContext) -> None:
    options, summaries = readers.ReadOptions(**item.read_options), []
    with local_copy(item.original.name) as path, readers.unpack(path, name=item.name) as members:
        for done, (name, member) in enumerate(members):
            context.report(done / len(members), f"Reading {name}")
            summaries.append(readers.inspect_file(member, options, name=name))
            if sum(summary.rows for summary in summaries) > MOST_ROWS:
                raise InputError(f"{item.name} has more than {MOST_ROWS:,} rows. Split it by time.")
    with context.finishing():
        item.summary_document, item.file_count = summaries[0].model_dump(mode="json"), len(summaries)
        item.save(update_fields=["summary_document", "file_count"])


@transaction.atomic
def start_application(
    *,
    item: FieldFile,
    site: spec.Site,
    clock: Mapping[str, Any],
    channels: Sequence[spec.Channel],
    user: User | None,
    fill_gaps_minutes: float = 0,
) -> Application:
    """`clock` holds a source's utc_offset or timezone, its stamp, and its interval_seconds if need be."""
    _check_stands(item.certificate_id)
    described = {**item.read_options, **clock, "files": [item.name], "channels": list(channels)}
    application = Application.objects.create(
        field_file=item,
        site_document=site.model_dump(mode="json"),
        source_document=validated(spec.Source, described).model_dump(mode="json"),
        fill_gaps_minutes=fill_gaps_minutes,
        created_by=user,
    )
    action = f"Applied {item.certificate} to {item.name}"
    audit.record(subject=item.certificate.instrument, user=user, action=action)
    jobs.enqueue(application)
    return application


def compute_application(application: Application, context: jobs.JobContext) -> None:
    item, source, tables = application.field_file, application.source, []
    certificate, columns = item.certificate, [channel.column for channel in source.channels]
    with local_copy(item.original.name) as path, readers.unpack(path, name=item.name) as members:
        for done, (name, member) in enumerate(members):
            context.report(0.4 * done / len(members), f"Reading {name}")
            tables.append(readers.read_table(member, source.read_options, columns=columns, name=name))
    data = field_data(source, tables, _responsivity(certificate))
    context.report(0.4, "Correcting and calibrating")
    applied = apply_calibration(
        data.frame,
        application.site,
        item.calibration,
        stamp=source.stamp,
        interval_seconds=data.interval_seconds,
        fill_gaps_minutes=application.fill_gaps_minutes,
    )
    context.report(0.8, "Writing the table")
    with TemporaryFile() as content:
        _write_csv(applied.table, certificate, content)
        stored = context.files.add("applied", content, ".csv")
    application.output, application.output_sha256 = stored.name, stored.sha256
    application.software_version = __version__
    application.findings = {
        "rows": len(applied.table),
        "flag_counts": applied.flag_counts,
        "warnings": [*data.warnings, *applied.warnings, *_temperature_warnings(certificate, source)],
        "figure": figures.first_days(applied.table, source.zone),
    }
    with context.finishing():
        application.save(update_fields=["output", "output_sha256", "findings", "software_version"])


def download_name(application: Application) -> str:
    item = application.field_file
    simulated = "-simulated" if item.certificate.simulated else ""
    return f"{item.certificate.number}-applied-{application.pk}{simulated}.csv"


def _check_stands(certificate_id: int) -> None:
    if refusal := refusal_of(Certificate.objects.brief().get(pk=certificate_id)):
        raise InputError(refusal)


def _responsivity(certificate: Certificate) -> float | None:
    """The constant that the factors sit on, where the calibration was made on a voltage."""
    result = certificate.result
    instrument = result.run.snapshot.campaign.instrument(result.data.instrument)
    assert result.data.start is not None
    return standing_at(instrument, to_ns(result.data.start)).responsivity


def _temperature_warnings(certificate: Certificate, source: spec.Source) -> list[str]:
    use = certificate.result.data.correction
    given = any(channel.quantity == Quantity.SENSOR_TEMPERATURE for channel in source.channels)
    then, now = use.sensor_temperature if use else None, "measured" if given else "estimated"
    if then in (None, now):
        return []
    return [f"The sensor's temperature was {then} in the calibration, and is {now} here."]


def _write_csv(table: pd.DataFrame, certificate: Certificate, content: IO[bytes]) -> None:
    """Every row names the certificate, so that an excerpt still does. None holds text of a user's."""
    irradiances = [name for name in table if name not in ("zenith_deg", "flags")]
    rounded = table.round({**dict.fromkeys(irradiances, 3), "zenith_deg": 4})
    named = rounded.rename(columns={name: f"{name}_w_m2" for name in irradiances})
    rows = named.assign(certificate=certificate.number, simulated=certificate.simulated).reset_index()
    arrow = pa.Table.from_pandas(rows, preserve_index=False)
    unit = "ms" if rows["time"].dt.microsecond.any() else "s"
    times = arrow["time"].cast(pa.timestamp(unit, "UTC"), safe=False)
    content.write(codecs.BOM_UTF8)
    pyarrow.csv.write_csv(arrow.set_column(0, "time", times), content)
