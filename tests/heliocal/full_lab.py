"""The demo lab, with one of each record that it lacks, so that every route has something to show."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from accounts.models import User
from accounts.services import create_token
from calibration.corrections import applying
from calibration.fleet import findings
from calibration.fleet import services as fleet
from calibration.fleet.models import Finding
from campaigns.jobs import run_queued_jobs
from campaigns.models import Campaign
from campaigns.services.exclusions import exclude
from heliocal.demo.build import build_demo_lab
from instruments import services as instruments
from instruments.models import Responsivity
from radiometry.campaign import spec

FIELD_DATA = "time,ghi,dhi,t\n" + "".join(f"2025-06-21 12:{minute:02},900,90,25\n" for minute in range(30))


def fill_lab():
    build_demo_lab()
    engineer = User.objects.get(username="engineer")
    User.objects.create(username="plain approver", role="approver")
    for user in User.objects.all():
        create_token(user=user, name="Test", read_only=False, valid_days=1)

    campaign = Campaign.objects.get(name="Simulated pyrheliometer campaign")
    logger, instrument = campaign.loggers.first(), campaign.instruments().get(serial="SIM-P105")
    logger.clock_corrections.create(shift_seconds=1)
    logger.clock_resolutions.create(kind="lag", reason="Test")
    logger.voltage_calibrations.create(column=logger.channels.first().column)
    exclude(campaign=campaign, periods=[(timezone.now(), timezone.now())], reason="Test", user=engineer)
    fleet.start_report(campaign=campaign, user=engineer)

    document = SimpleUploadedFile("note.txt", b"Test")
    instruments.add_document(instrument=instrument, upload=document, description="", user=engineer)
    instruments.add_responsivity(
        entry=Responsivity(instrument=instrument, value=8), user=engineer, document=document
    )
    findings.refresh()
    run_queued_jobs()
    fleet.explain(finding=Finding.objects.first(), reason="Test", user=engineer)
    _apply_a_certificate(engineer)


def _apply_a_certificate(user):
    certificate = next(c for c in applying.applicable_certificates() if c.instrument.model.kind == "rsi")
    upload = SimpleUploadedFile("field.csv", FIELD_DATA.encode())
    item = applying.add_field_file(certificate=certificate, content=upload, user=user)
    run_queued_jobs()
    item.refresh_from_db()
    serial = certificate.instrument.serial
    channels = [
        spec.Channel(column=name, quantity=name, unit="W/m2", instrument=serial) for name in ("ghi", "dhi")
    ]
    applying.start_application(
        item=item,
        site=spec.Site(name="Field", latitude=37.0, longitude=-2.0, altitude=500.0),
        clock={"utc_offset": "+00:00", "stamp": "end"},
        channels=[*channels, spec.Channel(column="t", quantity="air_temperature", unit="degC")],
        user=user,
    )
    run_queued_jobs()
