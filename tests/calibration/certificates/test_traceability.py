import json
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db.models import Q
from django.urls import reverse

from accounts import audit
from calibration.certificates import services, traceability
from calibration.certificates.models import Certificate
from calibration.certificates.references import ReferenceRecords
from calibration.services import recompute
from campaigns.jobs import run_queued_jobs
from instruments.models import Instrument, Responsivity
from instruments.services import add_responsivity
from radiometry import simulation as sim
from tests.calibration.certificates import bench
from tests.calibration.certificates.test_documents import keep_for_a_look, valid_dcc


@pytest.fixture
def ladder(enter, cast, monkeypatch):
    """An outside certificate, then three of the lab's, each resting on the one before.

    The first is of the other partner's instrument, and the last is issued to the partner.
    """
    sensors = [
        bench.REFERENCE,
        bench.THEIRS,
        sim.Pyrheliometer(serial="SIM-LAB-4", responsivity=9),
        bench.MINE,
    ]
    owners = [cast.other_partner.organisation, None, cast.partner.organisation]
    certificates = []
    for step, owner in enumerate(owners):
        day = bench.DAY + timedelta(days=10 * step)
        simulated = bench.comparison(sensors[step], (sensors[step + 1],), day)
        logger = replace(simulated.loggers[0], name=f"Simulated logger of {sensors[step].serial}x")
        logger = replace(logger, reading_accuracy_percent=0.04)  # its offset is without a record
        campaign = enter(replace(simulated, loggers=(logger,)))
        campaign.instruments().filter(serial=sensors[step + 1].serial).update(owner=owner)
        campaign.participations.update(stated_standing=None)  # the lab's history holds, not the file
        if step == 0:
            entry = Responsivity(
                instrument=Instrument.objects.get(serial="SIM-REF-1"),
                value=8.0,
                uncertainty_percent=0.5,
                calibrated_on=date(2025, 2, 1),
                calibrated_by="Simulated national lab",
                certificate_number="OUT-77",
            )
            add_responsivity(entry=entry, user=None, document=SimpleUploadedFile("out.pdf", b"%PDF"))
        recompute(run=campaign.runs.get(), user=None)
        run_queued_jobs()
        with monkeypatch.context() as patch:
            patch.setattr(
                "django.utils.timezone.now", lambda d=day: datetime(d.year, d.month, d.day, 23, tzinfo=UTC)
            )
            certificates.append(bench.certify(bench.result_of(campaign, sensors[step + 1].serial), cast))
    return certificates


def test_the_chain_reaches_the_wrr_and_is_traced_back_through_every_level(ladder, cast, as_user):
    first, second, third = ladder
    keep_for_a_look("ladder", bench.stored(third.pdf))
    chain = [(each.label, each.basis, each.number) for each in third.content.all_references]
    assert chain == [
        ("R1", "certificate", second.number),
        ("R2", "certificate", ""),
        ("R3", "outside", "OUT-77"),
    ]
    assert second.pdf_sha256 in "".join(valid_dcc(third).itertext())

    technician, outside = as_user(cast.technician), Responsivity.objects.get(certificate_number="OUT-77")
    page = technician.get(third.get_absolute_url()).text
    assert reverse("responsivity-document", args=[outside.pk]) in page
    assert first.get_absolute_url() in page

    found = traceability.dependents(Q(instrument=outside.instrument))
    assert [(each.level, each.certificate) for each in found] == [(1, first), (2, second), (3, third)]
    url, older = (
        reverse("instrument-dependents", args=[outside.instrument_id]),
        outside.instrument.responsivities.first(),
    )
    assert third.number in technician.get(url, {"calibration": f"responsivity-{outside.pk}"}).text
    assert third.number in technician.get(url, {"calibration": "nonsense\0"}).text
    assert (
        "No certificate rests on it" in technician.get(url, {"calibration": f"responsivity-{older.pk}"}).text
    )


def test_another_partners_instrument_is_not_named_in_a_chain_or_a_budget(ladder, cast, as_user):
    first, second, third = ladder
    assert "Reference DNI, R1" in [row.title for row in second.content.budgets[0].rows]
    texts = [as_user(cast.partner).get(third.get_absolute_url()).text]
    for each in (second, third):
        texts += [each.document, bench.stored(each.dcc).decode(), *bench.pages_of(bench.stored(each.pdf))]
    assert "Instrument of another owner" in texts[0]
    for secret in ("THEIRS", first.number, first.pdf_sha256, "other_partner"):
        assert secret not in json.dumps(texts)


def test_nothing_is_issued_on_a_chain_with_a_withdrawn_link(ladder, cast, as_user):
    first, second, third = ladder
    assert bench.reasons_against(third.result) == ""
    outside = Responsivity.objects.get(certificate_number="OUT-77")
    audit.withdraw_entry(entry=outside, subject=outside.instrument, user=None, reason="Recalled")
    assert "rests on the withdrawn calibration of Simulated pyrheliometer SIM-REF-1" in bench.reasons_against(
        third.result
    )

    approver = as_user(cast.approver)
    assert third.number in approver.get(reverse("certificate-withdraw", args=[first.pk])).text
    services.withdraw(certificate=first, user=cast.approver, reason="Its reference was wrong")
    assert f"its certificate {first.number} is withdrawn" in bench.reasons_against(second.result)
    assert f"rests on the withdrawn certificate {first.number}" in bench.reasons_against(third.result)
    assert "has been withdrawn or superseded since" in approver.get(third.get_absolute_url()).text
    assert Certificate.objects.standing().count() == 2


def test_a_link_bears_the_date_of_the_document_that_it_names(result, cast):
    reference = Instrument.objects.get(serial="SIM-REF-1")
    reference.wrr_factors.create(value=1.0, comparison="A later comparison", determined_on=date(2025, 5, 5))
    (link,) = ReferenceRecords([result]).links(result)
    assert link.wrr_factor is not None
    assert (link.record["basis"], link.record["calibrated_on"]) == ("outside", "2025-01-10")
