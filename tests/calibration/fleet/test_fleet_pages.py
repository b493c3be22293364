from datetime import date, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from accounts import audit
from calibration.fleet import findings
from calibration.fleet.models import Explanation, Finding
from calibration.fleet.todo import fleet_todos
from campaigns.jobs import run_queued_jobs
from instruments import services
from instruments.models import InstrumentModel, Responsivity, WrrFactor


def instrument_with(serial, *history, model="CHP1", **details):
    named = services.model_named(name=model, kind="pyrheliometer")
    instrument = services.register_instrument(model=named, serial=serial, user=None, **details)
    for day, value, *more in history:
        entry = Responsivity(instrument=instrument, calibrated_on=day, value=value, **dict(*more))
        services.add_responsivity(entry=entry, user=None)
    return instrument


def ago(days):
    return timezone.now().date() - timedelta(days=days)


@pytest.fixture
def drifting(cast):
    history = [(date(2020, 1, 1), 8.0), (date(2022, 1, 1), 7.6)]
    return instrument_with("D", *history, owner=cast.partner.organisation)


def test_the_list_filters_what_is_due_by_each_models_interval(cast, as_user):
    instrument_with("late", (ago(740), 8), owner=cast.partner.organisation)
    instrument_with("soon", (ago(700), 8))
    instrument_with("renewed", (ago(900), 8), (ago(10), 8))
    instrument_with("undated", (None, 8))
    instrument_with("yearly", (ago(400), 8), model="NIP")
    InstrumentModel.objects.filter(name="NIP").update(recalibration_months=12)
    compared = WrrFactor(instrument=instrument_with("compared", (ago(900), 8)), value=1, determined_on=ago(5))
    services.add_wrr_factor(entry=compared, user=None)
    retired = instrument_with("retired", (ago(900), 8))
    client = as_user(cast.technician)
    edited = {"model": retired.model_id, "serial": "retired", "is_retired": "on"}
    client.post(reverse("instrument-edit", args=[retired.pk]), edited)

    def serials(query):
        return {each.serial for each, _, _ in client.get(f"/instruments/?{query}").context["rows"]}

    assert serials("due=now") == {"late", "yearly"}
    assert serials("due=soon") == {"late", "yearly", "soon"}
    assert serials("due=undated") == {"undated"}
    assert serials("due=now&owner=lab") == serials("q=nip") == {"yearly"}
    assert serials(f"due=now&model={retired.model_id}") == {"late"}
    assert serials("due=%00&model=x&owner=1e99&page=-1&q=%00") == set()
    assert [todo.text for todo in fleet_todos(cast.technician)] == [
        "2 instruments are due for calibration.",
        "1 instrument falls due within 60 days.",
    ]
    assert "NIP" not in as_user(cast.partner).get("/instruments/").text


def test_mixed_scales_are_plotted_and_compared_on_the_wrr(cast, as_user):
    later = {"scale": "SI", "uncertainty_percent": 0.5, "calibrated_by": "<b>Lab</b>"}
    instrument = instrument_with("S", (date(2020, 1, 1), 8.0), (date(2022, 1, 1), 8.0272, later))
    page = as_user(cast.engineer).get(instrument.get_absolute_url())
    assert page.context["rows"][0][1].percent == pytest.approx(0, abs=1e-9)
    trace = page.context["figure"]["data"][1]
    assert (*trace["y"], *trace["error_y"]["array"]) == pytest.approx((8.0, 0.04))
    assert trace["name"] == "&lt;b&gt;Lab&lt;/b&gt;"


def test_a_calibration_may_have_only_a_year_or_no_date(cast, as_user):
    instrument, client = instrument_with("Y"), as_user(cast.technician)
    url, form = reverse("responsivity-add", args=[instrument.pk]), {"value": "8.1", "scale": "WRR"}
    for refused in ({"year": "2999"}, {"year": "14"}, {"year": "2014", "calibrated_on": "2015-01-01"}):
        assert client.post(url, form | refused).context["form"].errors["year"]
    for dated in ({"year": "2014"}, {}, {"year": "2016", "calibrated_on": "2016-05-04"}):
        client.post(url, form | dated)
    assert [each.date_text for each in instrument.responsivities.all()] == ["undated", "2014", "2016-05-04"]
    level, year, points = client.get(instrument.get_absolute_url()).context["figure"]["data"]
    assert (level["name"], year["x"]) == ("Undated: 8.1", ["2014-01-01", "2014-12-31"])
    assert points["x"] == ["2014-07-02", "2016-05-04"]


def test_a_document_is_kept_once_and_withdrawn_with_a_reason(drifting, cast, as_user):
    client, url = as_user(cast.technician), reverse("instrument-document-add", args=[drifting.pk])
    client.post(url, {"upload": SimpleUploadedFile("repair.html", b"<p>new window")})
    assert "on record already" in client.post(url, {"upload": SimpleUploadedFile("b", b"<p>new window")}).text
    document = drifting.documents.get()
    download = client.get(reverse("instrument-document", args=[document.pk]))
    assert (download.getvalue(), download["Content-Type"]) == (b"<p>new window", "application/octet-stream")
    assert "repair.html" not in as_user(cast.partner).get(drifting.get_absolute_url()).text
    client.post(reverse("instrument-document-withdraw", args=[document.pk]), {"reason": "Wrong sensor"})
    assert audit.records_of(drifting).first().action == "Withdrew document repair.html: Wrong sensor"


def test_a_finding_is_closed_with_a_reason_and_stays_closed(drifting, cast, as_user):
    client = as_user(cast.engineer)
    assert "−5.00 %: more than 1 % a year" in client.get(drifting.get_absolute_url()).text
    assert "more than 1 % a year" not in as_user(cast.partner).get(drifting.get_absolute_url()).text
    assert fleet_todos(cast.engineer)[-1].text == "1 finding in the histories is open."
    close = reverse("finding-close", args=[Finding.objects.get().pk])
    client.post(close, {"reason": "New window"})
    assert "closed this finding already" in client.post(close, {"reason": "Again"}).text
    instrument_with("other", (None, 8))  # a new search
    assert not client.get(reverse("findings")).context["findings"]
    assert "New window" in audit.records_of(drifting).first().action
    client.post(reverse("finding-reopen", args=[Explanation.objects.get().pk]), {"reason": "It was not"})
    assert len(client.get(reverse("findings")).context["findings"]) == 1


def test_a_finding_goes_with_the_value_that_caused_it(drifting, cast, as_user):
    client = as_user(cast.engineer)
    assert client.get(reverse("findings")).context["findings"]
    client.post(
        reverse("responsivity-withdraw", args=[drifting.responsivities.last().pk]), {"reason": "Typo"}
    )
    assert not client.get(reverse("findings")).context["findings"]


def test_a_large_fleet_is_searched_by_a_worker(drifting, cast, as_user, monkeypatch):
    monkeypatch.setattr(findings, "MAX_ENTRIES_AT_ONCE", 1)
    client = as_user(cast.engineer)
    assert "a worker is searching" in client.get(reverse("findings")).text
    run_queued_jobs()
    page = client.get(reverse("findings"))
    assert (len(page.context["findings"]), page.context["search"].state) == (1, "done")


@pytest.mark.parametrize("count", [1, 12])
def test_query_counts_do_not_grow_with_the_fleet(count, cast, as_user, django_assert_num_queries):
    history = [(date(2000 + n, 1, 1), 8 + n) for n in range(count + 1)]
    *_, last = [instrument_with(str(serial), *history) for serial in range(count)]
    client = as_user(cast.engineer)
    findings.refresh()
    pinned = {
        "/instruments/": 9,
        "/instruments/?due=now": 10,
        last.get_absolute_url(): 21,
        "/instruments/findings/": 13,
        "/instruments/statistics/": 6,
        "/api/v1/instruments/": 5,
    }
    for url, queries in pinned.items():
        with django_assert_num_queries(queries):
            client.get(url)
    with django_assert_num_queries(10):
        fleet_todos(cast.engineer)
