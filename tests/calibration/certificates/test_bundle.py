import hashlib
import io
import json
import zipfile
from dataclasses import replace
from datetime import timedelta

import pytest
from django.urls import reverse

from calibration.certificates import bundle
from calibration.models import Result
from calibration.services import recompute
from campaigns.jobs import run_queued_jobs
from campaigns.models import StoredTable
from heliocal.cli import main
from radiometry import simulation as sim
from tests.calibration.certificates import bench


def unpacked(client, certificate, folder):
    response = client.get(reverse("certificate-bundle", args=[certificate.pk]))
    assert response.streaming
    zipfile.ZipFile(io.BytesIO(bench.body(response))).extractall(folder)
    sums = dict(line.split("  ")[::-1] for line in (folder / "SHA256SUMS").read_text().splitlines())
    files = [path for path in folder.rglob("*") if path.is_file() and path.name != "SHA256SUMS"]
    assert sums == {
        p.relative_to(folder).as_posix(): hashlib.sha256(p.read_bytes()).hexdigest() for p in files
    }
    return folder


def calibrated(folder, capsys):
    capsys.readouterr()
    assert main(["calibrate", str(folder / "campaign.toml"), "--json"]) == 0
    (result,) = json.loads(capsys.readouterr().out)["results"]
    return result


@pytest.mark.parametrize(
    "names",
    [["data.dat"] * 3, ["../../up [1]*.csv", 'C:\\Měření "ü"\n.dat', "." * 255]],
    ids=["same", "awkward"],
)
def test_calibrate_on_the_bundle_gives_the_certified_number(names, enter, cast, as_user, tmp_path, capsys):
    campaign = enter(replace(bench.comparison(daily_files=True), skies=(sim.CLEAR,) * 3))
    for table, name in zip(StoredTable.objects.all(), names, strict=True):
        StoredTable.objects.filter(pk=table.pk).update(name=name)
    before = bench.result_of(campaign, "SIM-MINE-2")
    period = [before.data.start.isoformat(), (before.data.start + timedelta(hours=2)).isoformat()]
    campaign.exclusions.create(periods=[period], reason='A "bird"\non the tracker')
    recompute(run=before.run, user=None)
    run_queued_jobs()
    result = bench.result_of(campaign, "SIM-MINE-2")
    certificate = bench.certify(result, cast)
    campaign.exclusions.update(periods=[[period[0], period[0]]])  # later changes must not reach the bundle

    folder = unpacked(as_user(cast.technician), certificate, tmp_path / "bundle")
    again = calibrated(folder, capsys)
    assert again["responsivity"] == certificate.content.values[0].unrounded != before.data.responsivity
    assert again["budget"]["expanded_uncertainty"] == result.data.budget.expanded_uncertainty
    assert sorted(json.loads((folder / "files.json").read_text()).values()) == sorted(names)
    assert json.loads((folder / "result.json").read_text())["points"] == again["points"]


def test_an_rsis_factors_are_reproduced_from_files_read_with_different_options(
    enter, cast, as_user, tmp_path, capsys
):
    simulated = bench.of_method("rsi-vigking")
    campaign = enter(
        replace(simulated, loggers=tuple(replace(each, daily_files=True) for each in simulated.loggers))
    )
    table = StoredTable.objects.first()
    StoredTable.objects.filter(pk=table.pk).update(read_options=table.read_options | {"encoding": "utf-8"})
    result = Result.objects.filter(run__campaign=campaign).first()
    folder = unpacked(as_user(cast.technician), bench.certify(result, cast), tmp_path / "bundle")
    assert calibrated(folder, capsys)["factors"] == pytest.approx(result.data.factors, rel=1e-12)


def test_the_bundle_comes_in_pieces_and_a_lost_file_is_named(certificate, cast, as_user, monkeypatch):
    monkeypatch.setattr(bundle, "_CHUNK_BYTES", 1000)
    sizes = [len(piece) for piece in bundle.audit_bundle(certificate)]
    assert max(sizes) < sum(sizes) / 2

    original = StoredTable.objects.get().original
    original.storage.delete(original.name)
    page = as_user(cast.technician).get(reverse("certificate-bundle", args=[certificate.pk]), follow=True)
    assert "is missing. Restore it from a backup" in page.text
