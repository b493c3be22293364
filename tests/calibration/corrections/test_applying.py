import io
from datetime import date

import numpy as np
import pandas as pd
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from calibration.certificates.models import Certificate
from calibration.corrections.models import Application, FieldFile
from campaigns.jobs import run_queued_jobs
from radiometry import readers
from radiometry.campaign.file import measurements_beside, read_campaign, source_paths
from radiometry.errors import InputError
from radiometry.quantities import Kind
from radiometry.rsi.apply import apply_calibration
from radiometry.rsi.field_calibration import FieldCalibration
from radiometry.rsi.field_columns import field_data, guess_inputs, inputs_of
from tests.calibration.certificates import bench
from tests.calibration.corrections.rsi_bench import TWIN, entries_of, rsi_campaign
from tests.shared import shared_path


class Desk:
    """A technician with the Twin-RSI's certificate, and a later day of its minutes."""

    def __init__(self, client, certificate, path):
        self.client, self.certificate, self.described = client, certificate, read_campaign(path)
        (self.source,), self.folder = self.described.sources, path.parent
        self.text = source_paths(self.source, path.parent)[0].read_text()

    def upload(self, text):
        file = SimpleUploadedFile("field <1>.csv", text.encode())
        answer = self.client.post(reverse("apply"), {"certificate": self.certificate.pk, "file": file})
        run_queued_jobs()
        return answer

    def confirm(self, **changes):
        url = FieldFile.objects.first().get_absolute_url()
        entries = entries_of(self.client.get(url).context["form"])
        entries |= self.described.site.model_dump(include={"latitude", "longitude", "altitude"})
        entries |= {"clock": self.source.utc_offset, "stamp": self.source.stamp.value}
        units = {channel.column: channel.unit for channel in self.source.channels}  # the header has none
        entries |= {f"{name}_unit": units[column] for name, column in entries.items() if column in units}
        answer = self.client.post(url, entries | changes)
        run_queued_jobs()
        return self.client.get(answer.url) if answer.status_code == 302 else answer

    def download(self):
        return self.client.get(reverse("application-download", args=[Application.objects.first().pk]))


@pytest.fixture
def desk(load, twin_file, cast, as_user, tmp_path):
    certificate = bench.certify(load(twin_file).runs.get().results.get(), cast)
    path = rsi_campaign(TWIN, days=1, end=date(2025, 9, 3), interval_s=60, hours=16).write(tmp_path / "field")
    return Desk(as_user(cast.technician), certificate, path)


def test_guessed_columns_give_the_true_irradiances_with_short_gaps_filled(desk):
    lines = desk.text.splitlines()
    desk.upload("\n".join(lines[:400] + lines[403:500] + lines[530:]) + "\n")
    page = desk.confirm(fill_gaps_minutes=5)
    assert "field &lt;1&gt;.csv" in page.text
    assert "probably wrong" not in page.text
    assert "is estimated here" not in page.text

    answer = desk.download()
    assert f"{desk.certificate.number}-applied-" in answer["Content-Disposition"]
    assert "simulated.csv" in answer["Content-Disposition"]
    table = pd.read_csv(io.BytesIO(bench.body(answer)), parse_dates=["time"], index_col="time")
    assert set(zip(table["certificate"], table["simulated"], strict=True)) == {
        (desk.certificate.number, True)
    }
    assert table["flags"].str.contains("filled").sum() == 3
    assert table.index.to_series().diff().max() == pd.Timedelta(minutes=31)
    measurements, high = measurements_beside(desk.described, desk.folder), table[table["zenith_deg"] < 80]
    middles_ns = high.index.as_unit("ns").astype("int64") - 30 * 10**9
    for serial, name in (("SIM-BEAM", "dni"), ("SIM-DIFFUSE", "dhi"), ("SIM-GLOBAL", "ghi")):
        truth = measurements.reference_w_m2(serial, name)
        ratio = high[f"{name}_w_m2"] / np.interp(middles_ns, truth.times_ns, truth.values)
        assert ratio.mean() == pytest.approx(1, abs=0.003)
        assert ratio.std() < 0.005


def test_faulty_files_and_answers_are_named_and_an_ended_certificate_is_refused(desk):
    desk.upload("This is a letter,\nnot a logger's file.\n")
    item = FieldFile.objects.get()
    assert "could not be read" in desk.client.get(item.get_absolute_url()).text
    again = reverse("field-file-read", args=[item.pk])
    assert "is not an encoding" in desk.client.post(again, {"encoding": "x"}, follow=True).text
    assert "Waiting for a worker" in desk.client.post(again, {"decimal": ","}, follow=True).text

    desk.upload(desk.text)
    assert "This field is required" in desk.confirm(clock="").text
    assert "is the GHI, sensor 1 already" in desk.confirm(ghi_2="SIM_TWIN_1_GHI").text
    no_temperature = dict.fromkeys(["sensor_temperature_1", "sensor_temperature_2", "air_temperature"], "")
    assert "The corrections need" in desk.confirm(**no_temperature).text
    assert "holds no constant" in desk.confirm(ghi_1_unit="mV").text
    assert "clock is probably wrong" in desk.confirm(clock="+04:00").text

    Certificate.objects.update(status="withdrawn", status_reason="A faulty reference")
    refused = desk.client.get(desk.download().url).text
    assert "is withdrawn: A faulty reference" in refused
    assert "Download CSV" not in refused
    count = Application.objects.count()
    assert "can no longer be applied" in desk.confirm().text
    assert Application.objects.count() == count
    assert "no longer stands" in desk.upload(desk.text).text


def test_a_real_rsr2_file_has_its_raw_columns_guessed_and_gives_the_loggers_ghi():
    path = shared_path("cases", "los-angeles-rsr", "campaign.toml")
    described = read_campaign(path)
    source, calibration = (
        described.sources[0],
        FieldCalibration(method="rsi-vigking", factors={"ghi": 1, "dhi": 1}),
    )
    table = readers.read_table(source_paths(source, path.parent)[0], source.read_options)
    inputs = inputs_of(calibration, Kind.RSI)
    guesses = guess_inputs(table.summary, inputs, calibration, "RSR2")
    raw = {c.quantity: c.column for _, c in described.channels_of(described.calibrations[0].instruments[0])}
    assert [guesses[name][0] for name in ("ghi", "dhi")] == [raw["ghi"], raw["dhi"]]

    channels = [each.channel(*guesses[each.name]) for each in inputs if each.name in guesses]
    data = field_data(source.model_copy(update={"channels": channels}), [table], None)
    applied = apply_calibration(data.frame, described.site, calibration, stamp=source.stamp)
    assert applied.warnings == []
    high = (applied.table["zenith_deg"] < 80).to_numpy()
    corrected = table.values["Global Horizontal [W/m^2]"][high]
    assert np.nanmedian(np.abs(applied.table["ghi"][high] / corrected - 1)) < 2e-4

    data.frame["air_temperature"] = np.where(applied.table["zenith_deg"] < 90, 999, 20)
    with pytest.raises(InputError, match="plausible values by day"):
        apply_calibration(data.frame, described.site, calibration, stamp=source.stamp)
