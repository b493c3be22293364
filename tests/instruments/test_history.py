from datetime import UTC, date, datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.audit import withdraw_entry
from instruments import history, services
from instruments.models import Instrument, Responsivity

FORM = {"kind": "pyrheliometer", "model": "CHP1", "serial": "090137", "scale": "WRR"}


@pytest.fixture
def instrument(cast):
    model = services.model_named(name="CHP1", kind="pyrheliometer")
    return services.register_instrument(
        model=model, serial="090137", user=None, owner=cast.partner.organisation
    )


def calibrated(instrument, value, day):
    return services.add_responsivity(
        entry=Responsivity(instrument=instrument, value=value, calibrated_on=day), user=None
    )


def value_in(year, instrument):
    return history.standing_at(instrument, datetime(year, 6, 1, tzinfo=UTC)).responsivity


def test_the_value_in_force_follows_the_dates_not_the_order_of_entry(instrument):
    calibrated(instrument, 8.2, date(2022, 1, 1))
    calibrated(instrument, 8.1, date(2020, 1, 1))
    assert [value_in(year, instrument) for year in (2019, 2021, 2023)] == [None, 8.1, 8.2]
    calibrated(instrument, 8.0, None)
    assert [value_in(year, instrument) for year in (2019, 2021)] == [8.0, 8.1]


def test_a_withdrawn_value_stays_on_file_and_no_longer_holds(instrument, cast, as_user):
    calibrated(instrument, 8.1, date(2020, 1, 1))
    typo = calibrated(instrument, 82.0, date(2022, 1, 1))
    withdraw_entry(entry=typo, subject=instrument, user=cast.engineer, reason="Slipped decimal")
    assert value_in(2023, instrument) == 8.1
    assert "Slipped decimal" in as_user(cast.engineer).get(instrument.get_absolute_url()).text
    assert "Slipped decimal" not in as_user(cast.partner).get(instrument.get_absolute_url()).text


def test_registering_keeps_leading_zeros_and_the_document(cast, as_user):
    client, document = as_user(cast.technician), SimpleUploadedFile("maker.html", b"<script>1</script>")
    client.post("/instruments/new/", {**FORM, "value": "8.08", "upload": document})
    entry = Responsivity.objects.get(instrument__serial="090137", value=8.08)
    download = client.get(f"/responsivities/{entry.pk}/document/")
    assert download.getvalue() == b"<script>1</script>"
    assert download["Content-Disposition"].startswith("attachment")
    assert download["Content-Type"] == "application/octet-stream"


def test_a_bad_responsivity_registers_nothing(cast, as_user):
    page = as_user(cast.technician).post("/instruments/new/", {**FORM, "value": "-8"})
    assert page.context["calibration"].errors["value"]
    assert not Instrument.objects.exists()


def test_an_instrument_is_registered_once(instrument, cast, as_user):
    page = as_user(cast.technician).post("/instruments/new/", {**FORM, "model": "chp1"})
    assert "CHP1 090137 is registered already" in page.text


def test_a_partner_sees_only_its_own(instrument, cast, as_user, with_token):
    assert "090137" in as_user(cast.partner).get("/instruments/").text
    outsider = as_user(cast.other_partner)
    assert "090137" not in outsider.get("/instruments/?q=CHP1").text
    assert outsider.get(instrument.get_absolute_url()).status_code == 404
    assert with_token(cast.other_partner).get("/api/v1/instruments/?serial=090137").json()["count"] == 0
