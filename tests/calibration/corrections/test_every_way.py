"""Each RSI method from a campaign file, the browser and the API, through to its certificate."""

import io
import json
import tomllib
import zipfile
from dataclasses import replace
from datetime import date

import pytest
import tomli_w
from django.urls import reverse

from calibration.certificates.bundle import audit_bundle
from calibration.models import Run
from calibration.services import recompute
from calibration.studies.sources import source_named
from calibration.studies.uncertainty import take_pi
from campaigns.jobs import run_queued_jobs
from heliocal.cli import main
from radiometry import simulation as sim
from radiometry.errors import InputError
from radiometry.methods import METHODS
from tests.calibration.certificates import bench
from tests.calibration.certificates.test_documents import keep_for_a_look, valid_dcc
from tests.calibration.corrections import rsi_bench
from tests.calibration.corrections.rsi_bench import ROUGH, TWIN, entries_of, result_by, rough_set

RSI_METHODS = [name for name, method in METHODS.items() if method.factors]


def campaign_file_of(method, folder, twin_file):
    """The Twin-RSI by this method; a photodiode where the method takes no RSI."""
    if method not in RSI_METHODS:
        return bench.of_method(method).write(folder)
    described = tomllib.loads(twin_file.read_text())
    (job,) = described["calibrations"]
    job["method"] = method
    if method == "rsi-thermopile":
        job["references"] = ["SIM-GLOBAL"]
    if method == "rsi-kern":
        job["settings"] |= {"min_zenith": 50.0, "max_zenith": 65.0}  # ten-minute means are few in 2°
    if METHODS[method].takes_correction_set:
        described["correction_sets"], job["correction_set"] = [ROUGH], ROUGH["name"]
    path = twin_file.with_name(f"{method}.toml")
    path.write_text(tomli_w.dumps(described))
    return path


@pytest.mark.parametrize("method", [*RSI_METHODS, "photodiode-transfer"])
def test_every_way_in_gives_the_same_value_and_a_valid_certificate(
    method, twin_file, tmp_path, load, cast, as_user, with_token, capsys
):
    campaign = load(campaign_file_of(method, tmp_path, twin_file))
    loaded, client = campaign.runs.get(), as_user(cast.engineer)
    url = f"{reverse('run-add', args=[campaign.pk])}?method={method}&like={loaded.pk}"
    assert client.post(url, entries_of(client.get(url).context["form"])).status_code == 302
    api, job, ids = with_token(cast.engineer), loaded.calibration, loaded.snapshot.instrument_ids
    body = {
        "campaign": campaign.pk,
        "method": method,
        "instruments": [ids[key] for key in job.instruments],
        "references": [ids[key] for key in job.references],
        "settings": job.settings,
        "correction_set": api.get(f"/api/v1/runs/{loaded.pk}/").json()["correction_set"],
    }
    assert api.post("/api/v1/runs/", body, content_type="application/json").status_code == 201
    run_queued_jobs()

    by_api, by_browser, by_file = (run.results.get() for run in Run.objects.all())
    assert by_api.data == by_browser.data == by_file.data
    page = client.get(by_api.get_absolute_url()).text
    assert ("Each sensor on its own" in page) == (", sensor 2" in page) == (method in RSI_METHODS)
    certificate = bench.certify(by_api, cast)
    keep_for_a_look(f"twin-{method}", bench.stored(certificate.pdf))

    zipfile.ZipFile(io.BytesIO(b"".join(audit_bundle(certificate)))).extractall(tmp_path / "bundle")
    assert main(["calibrate", str(tmp_path / "bundle" / "campaign.toml"), "--json"]) == 0
    (again,) = json.loads(capsys.readouterr().out)["results"]
    assert (again["factors"], again["responsivity"]) == (by_api.data.factors, by_api.data.responsivity)
    valid_dcc(certificate)


def test_a_twins_sensors_survive_the_mapping_page_and_the_api(load, twin_file, cast, as_user, with_token):
    campaign = load(twin_file)
    assert campaign.runs.get().results.get().data.factors == pytest.approx(TWIN.truth.factors, rel=0.003)
    logger, client = campaign.loggers.get(), as_user(cast.technician)
    url = reverse("logger-edit", args=[logger.pk])
    shown = client.get(url).context
    entries = entries_of(shown["form"])
    for n, row in enumerate(shown["rows"]):
        entries[f"column-{n}"] = row.key_json
        entries |= {
            f"{name}-{n}": getattr(row, name) for name in ("quantity", "unit", "instrument", "sensor")
        }
    first, second = (n for n, row in enumerate(shown["rows"]) if row.quantity == "ghi" and row.sensor)
    assert "its own sensor number" in client.post(url, entries | {f"sensor-{second}": "1"}).text
    assert "Number them all" in client.post(url, entries | {f"sensor-{second}": ""}).text
    assert "sensor is 1 or 2" in client.post(url, entries | {f"sensor-{second}": "3"}).text
    assert "is no RSI" in client.post(url, entries | {"sensor-0": "1"}).text
    assert client.post(url, entries | {f"sensor-{first}": "2", f"sensor-{second}": "1"}).status_code == 302

    api, path = with_token(cast.technician), f"/api/v1/loggers/{logger.pk}/"
    channels = api.get(path).json()["channels"]
    assert (channels[first]["sensor"], channels[second]["sensor"]) == (2, 1)
    channels[first]["sensor"], channels[second]["sensor"] = 1, 2
    saved = api.patch(path, {"channels": channels}, content_type="application/json").json()
    assert saved["channels"][second]["sensor"] == 2


@pytest.mark.parametrize("method", ["rsi-dlr2008", "rsi-vigking"])
def test_pi_is_taken_with_the_set_and_sensors_and_holds_for_its_period_only(method, load, tmp_path, cast):
    tested = TWIN if method == "rsi-vigking" else sim.Rsi(serial="SIM-RSI")
    simulated = rsi_bench.rsi_campaign(tested, days=30, end=date(2025, 6, 30), hours=2)
    first = load(replace(simulated, skies=(sim.CLEAR,) * 30).write(tmp_path)).runs.get().results.get()
    chosen = rough_set() if METHODS[method].takes_correction_set else None
    before = result_by(method, first, chosen, {})
    run = take_pi(result=before, source=source_named(method), user=None)
    run_queued_jobs()
    taken = run.results.get()
    assert (taken.data.factors, taken.data.correction) == (before.data.factors, before.data.correction)
    for name in ["ghi"] if chosen else ["dni_1", "dni_2"]:
        assert taken.data.factor_budgets[name].complete != before.data.factor_budgets[name].complete

    rest = {"pi_ghi": 0.6, "pi_dhi": 1.5}  # the published tables are of DNI alone
    run = recompute(run=run, user=None, changed_settings=rest)
    run_queued_jobs()
    assert bench.reasons_against(run.results.get()) == ""
    run.campaign.days.create(date=date(2025, 6, 30), used=False)
    run = recompute(run=run, user=None)
    run_queued_jobs()
    with pytest.raises(InputError, match="Π was taken for another starting month or duration"):
        bench.certify(run.results.get(), cast)


def test_the_command_prints_titles_corrections_and_u_or_why_there_is_none(twin_file, tmp_path, capsys):
    path = campaign_file_of("rsi-dlr2010", tmp_path, twin_file)
    path.write_text(path.read_text().replace("pi_dhi = 1.5\n", ""))
    assert main(["calibrate", str(path)]) == 0
    lines = {line[2:].split("  ")[0]: line for line in capsys.readouterr().out.splitlines()}
    assert "U = " in lines["GHI factor CFG, sensor 2"]
    assert "U = " not in lines["DHI factor CFD, sensor 2"]
    assert "Π" in lines["no U, because"]
    assert "Rough (DLR form, coefficients entered by this lab)" in lines["corrections"]
