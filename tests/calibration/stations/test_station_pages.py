import csv
import io
from datetime import date

import numpy as np
import pandas as pd
import pvlib
import pytest
from django.core.files.storage import default_storage
from django.template.loader import render_to_string
from django.urls import reverse
from python_calamine import CalamineWorkbook

from accounts import audit
from calibration.stations import services
from calibration.stations.analysing import latest_analysis
from calibration.stations.models import Station
from campaigns.jobs import run_queued_jobs
from campaigns.models import Campaign, Site
from heliocal.demo.stations import add_stations
from instruments.models import Responsivity
from instruments.services import add_responsivity, model_named, register_instrument
from radiometry.stations.settings import StationSettings
from tests.station_bench import LYNGBY, SITE, lyngby_file, simulated
from tests.upload_desk import Desk, text_of


class StationDesk(Desk):
    @property
    def station(self):
        return Station.objects.get(record=self.campaign)

    def enter(self, content):
        columns = {}
        for n, (name, instrument) in enumerate(zip(("GHI", "DNI", "DHI"), self.instruments, strict=True)):
            columns |= {f"column-{n}": f'"{name}"', f"quantity-{n}": name.lower(), f"unit-{n}": "W/m2"}
            columns[f"instrument-{n}"] = instrument.serial
        self.map(self.drop(content), clock="+00:00", stamp="instant", **columns)
        self.post("station-analyse", self.station)
        return latest_analysis(self.station).report

    def deploy(self, starts_on, quantity="ghi", **more):
        entries = {"instrument": self.instruments[0].pk, "quantity": quantity, "starts_on": starts_on}
        return self.post("deployment-add", self.station, **entries | more)


@pytest.fixture
def desk_at(cast, as_user):
    def desk(place, name="=Roof <b>"):
        client = as_user(cast.engineer)
        client.post(reverse("station-add"), {"name": name, **{f"site-{k}": v for k, v in place.items()}})
        instruments = [
            register_instrument(model=model_named(name=kind, kind=kind), serial=f"S{n}", user=None)
            for n, kind in enumerate(("pyranometer", "pyrheliometer", "pyranometer"))
        ]
        return StationDesk(client, Station.objects.get().record, instruments)

    return desk


@pytest.fixture
def desk(desk_at):
    return desk_at(SITE)


def as_file(light):
    table = light[["ghi", "dni", "dhi"]].rename(columns=str.upper).tz_localize(None)
    return table.to_csv(index_label="time", float_format="%.2f").encode()


def plain_clear_noons(table):
    """The documented rules, by pandas and pvlib alone."""
    place = pvlib.location.Location(LYNGBY["latitude"], LYNGBY["longitude"], altitude=50)
    days = table.index.normalize()
    transit = pvlib.solarposition.sun_rise_set_transit_spa(
        days.unique(), place.latitude, place.longitude
    ).transit
    table = table[abs(table.index - pd.DatetimeIndex(transit[days])) <= pd.Timedelta(minutes=20)]
    sun = place.get_solarposition(table.index)
    mu = np.cos(np.radians(sun.apparent_zenith))
    normal = pvlib.irradiance.get_extra_radiation(table.index, solar_constant=1370)
    air_mass = place.get_airmass(solar_position=sun).airmass_absolute
    clean = (0.664 + 0.163 * np.exp(50 / 8000)) * pvlib.irradiance.get_extra_radiation(table.index)
    table = table.assign(
        kt=table.GHI / normal / mu,
        kn=table.DNI / normal,
        diffuse=table.DHI / mu,
        coincidence=table.DNI - (table.GHI - table.DHI) / mu,
        linke=1 + np.log(clean / table.DNI.clip(lower=1)) / (0.09 * air_mass),
        zenith=sun.apparent_zenith,
        at_noon=(sun.azimuth - 180).abs() <= 1,
    )
    rows = {}
    for day, sky in table.groupby(table.index.date):
        if sky.GHI.std() > 0.05 * sky.GHI.mean():  # only to be quick
            continue
        sky = sky.dropna(subset=[name for name in ("GHI", "DNI", "DHI") if sky[name].count()])
        mean, noon = sky.mean(), sky[sky.at_noon].mean()
        faults = (
            len(sky) < 32 or not sky.at_noon.any() or noon.zenith > 75,
            mean.linke >= 6 or (sky.DNI.isna().all() and not mean.kt >= 0.6),
            sky.kt.std() > 0.02 * mean.kt or sky.kn.std() > 0.02 * mean.kn,
            mean.diffuse > 0.3 * (mean.diffuse + mean.DNI),
        )
        if not any(faults):
            rows[day] = noon
    return pd.DataFrame(rows).T


def test_lyngby_agrees_with_plain_pandas_and_shows_its_one_real_step(desk_at):
    desk = desk_at(LYNGBY)
    desk.deploy("2015-03-12", logged_with=4.98)
    desk.deploy("2015-05-13", logged_with=5.065)
    report = desk.enter(lyngby_file().read_bytes())
    table = pd.read_csv(lyngby_file(), index_col=0, parse_dates=True).tz_localize("UTC")
    plain = plain_clear_noons(table)
    assert report.days == list(plain.index)
    logged = np.array(report.cases[0].daily_w_m2, float)
    assert logged == pytest.approx(plain.coincidence.to_numpy(float), abs=0.02, nan_ok=True)
    assert [year.year for year in report.years] == [2015, 2016, 2017, 2018]
    for year in report.years:
        season = plain.loc[date(year.year, 4, 15) : date(year.year, 8, 30)]
        for ours, theirs in ((year.ghi_ratio, season.kt), (year.dni_ratio, season.kn)):
            assert (ours.mean, ours.std) == pytest.approx((theirs.mean(), theirs.std()), abs=1e-5)
    ((step, changes),) = desk.client.get(desk.station.get_absolute_url()).context["steps"]
    assert step.closure_percent < 100 * (4.98 / 5.065 - 1)
    assert [change.day for change in changes] == [date(2015, 5, 13)]


def test_a_station_leads_from_its_upload_to_a_days_course_and_downloads(desk):
    assert "Next, upload" in desk.read("station", desk.station)
    assert desk.client.get(reverse("station-csv", args=[desk.station.pk])).status_code == 404
    light = simulated().loc[:"2020-05-01"]
    desk.enter(as_file(light.assign(ghi=light.ghi * 8.2 / 8)))
    first, page = latest_analysis(desk.station), desk.client.get(desk.station.get_absolute_url())
    assert "GHI is mapped to pyranometer S0" in text_of(page)
    assert b"Roof <b>" not in page.content
    assert b"Out of date" not in page.content

    desk.deploy("2020-01-01", logged_with=8)
    assert latest_analysis(desk.station) != first
    assert desk.station.analyses.count() == 1
    entry = Responsivity(instrument=desk.instruments[0], value=8.2 * 1.0034, scale="SI", calibrated_by="Lab")
    add_responsivity(entry=entry, user=None)
    assert "Out of date" in desk.read("station", desk.station)
    desk.post("station-analyse", desk.station)
    assert default_storage.exists(latest_analysis(desk.station).courses.name)

    assert "pyranometer S0 at 8.2<" in desk.read("station", desk.station)
    url = reverse("station-day", args=[desk.station.pk])
    logged, _, corrected = desk.client.get(url, {"day": "2020-01-03"}).context["figure"]["data"]
    day = light.loc["2020-01-03"]
    assert logged["y"] == pytest.approx(list(-0.025 * day.ghi / day.cos_z), abs=0.1)
    assert corrected["name"] == "Lab"
    assert np.abs(corrected["y"]).max() < 0.1
    assert "no time with GHI" in desk.read("station-day", desk.station, day="0001-01-01")
    assert "Enter a valid date" in desk.read("station-day", desk.station, day="\0x")

    text, workbook = (
        b"".join(desk.client.get(reverse(route, args=[desk.station.pk])).streaming_content)
        for route in ("station-csv", "station-xlsx")
    )
    header, row, *_ = csv.reader(io.StringIO(text.decode("utf-8-sig")))
    assert row[:2] == ["'=Roof <b>", "2020-01-01"]
    assert header[6] == "DNI coincidence (W/m²), As logged"
    years = CalamineWorkbook.from_filelike(io.BytesIO(workbook)).get_sheet_by_name("Years").to_python()
    assert years[1][3] == pytest.approx(latest_analysis(desk.station).report.years[0].ghi_ratio.mean)


def test_an_analysis_without_data_says_what_to_do(desk):
    url = desk.station.get_absolute_url()
    desk.client.post(reverse("station-analyse", args=[desk.station.pk]))
    assert "Waiting for a worker" in text_of(desk.client.get(url, headers={"HX-Request": "true"}))
    run_queued_jobs()
    assert desk.client.get(url, headers={"HX-Request": "true"})["HX-Refresh"] == "true"
    assert "Upload files and map them" in desk.read("station", desk.station)


def test_deployments_follow_one_another_and_never_overlap(desk, cast):
    desk.deploy("2020-01-01")
    desk.deploy("2021-01-01", instrument=desk.instruments[2].pk)
    first, second = desk.station.deployments.all()
    assert (first.ends_on, second.ends_on) == (date(2020, 12, 31), None)
    assert "overlaps" in text_of(desk.deploy("2020-12-31", ends_on="2020-12-31"))
    assert "overlaps" in text_of(desk.post("deployment-end", first, last_day=""))
    assert "does not measure DNI" in text_of(desk.deploy("2020-01-01", "dni"))
    assert "before the first" in text_of(desk.deploy("2019-05-01", ends_on="2019-01-01"))
    assert "not plausible" in text_of(desk.deploy("0001-01-01"))
    desk.post("deployment-withdraw", second, reason="Wrong sensor")
    desk.post("deployment-end", first, last_day="")
    assert first.ends_on is None
    assert desk.station.deployments.count() == 2
    assert audit.records_of(first.instrument)[0].changes == [["last day", "2020-12-31", ""]]

    def shown(instrument, user):
        return render_to_string("stations/deployments_of.html", {"instrument": instrument, "user": user})

    assert "in service" in shown(first.instrument, cast.technician)
    assert not shown(first.instrument, cast.partner).strip()
    assert not shown(second.instrument, cast.technician).strip()


def test_the_season_is_a_setting(desk):
    desk.enter(as_file(simulated().loc[:"2020-02-01"]))
    assert "No clear noon lies in the season" in desk.read("station", desk.station)
    entries = StationSettings().model_dump()
    refused = desk.post("station-settings", desk.station, **entries | {"season_start": "15.04."})
    assert "such as 04-15" in text_of(refused)
    desk.post("station-settings", desk.station, **entries | {"season_start": "01-20"})
    assert latest_analysis(desk.station).report.years[0].ghi_ratio.days == 4
    assert audit.records_of(desk.campaign)[0].changes == [["First day of the season", "04-15", "01-20"]]


def test_the_list_takes_the_same_queries_for_any_number_of_stations(desk, django_assert_num_queries):
    for number in range(3):
        services.add_station(name=f"Station {number}", site=Site.objects.get(), user=None)
    desk.deploy("2020-01-01")
    with django_assert_num_queries(6):
        assert "Station 2" in text_of(desk.client.get(reverse("stations")))
    assert not Campaign.objects.without_station_records().exists()


def test_the_demo_stations_stand_side_by_side_and_one_shows_its_new_pyranometer(cast, as_user):
    add_stations(vars(cast))
    coast, desert = Station.objects.all()
    assert latest_analysis(coast).report.steps == []
    (step,) = latest_analysis(desert).report.steps
    assert (step.component, round(step.component_percent)) == ("ghi", 2)
    client, url = as_user(cast.technician), reverse("stations-side-by-side")
    page = client.get(url, {"station": [coast.pk, desert.pk, "x", "9" * 30]})
    assert [len(measure["figure"]["data"]) for measure in page.context["measures"]] == [2, 2, 2]
    for route in ("campaign", "campaign-data", "campaign-logbook", "campaign-review"):
        assert "Simulated desert station" in text_of(client.get(reverse(route, args=[desert.record_id])))
    assert "Tick up to 8" in text_of(client.get(url, follow=True))
