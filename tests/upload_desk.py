"""Made-up logger files, and the Data and mapping pages driven as a person would."""

import io
import zipfile
from dataclasses import dataclass
from html import unescape

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse

from campaigns.jobs import run_queued_jobs
from campaigns.models import Campaign
from campaigns.snapshot import take_snapshot


def csv_file(day=21, level=800, header="time,DNI [W/m2],Tair", minutes=range(30), date="2025-06-{:02}"):
    rows = [f"{date.format(day)} 12:{minute:02},{level + minute},20.5" for minute in minutes]
    return "\n".join([header, *rows, ""]).encode()


def toa5_file(day=21, serial="77", names='"DNI","Tair"', units='"W/m^2","Deg C"'):
    head = f'"TOA5","Roof","CR300","{serial}","os","CPU:a.cr300","1","Minute"\n'
    head += f'"TIMESTAMP",{names}\n"TS",{units}\n'
    rows = "".join(f'"2025-06-{day} 12:{minute:02}:00",{800 + minute},20.5\n' for minute in range(30))
    return f'{head}"","Avg","Avg"\n{rows}'.encode()


def ipc_file(serial, day=21):
    rows = "".join(f"2025 06 {day} 12:{minute:02}:00 {800 + minute}.00\n" for minute in range(30))
    return f"{serial}\nWRR 1.000000\n{rows}".encode()


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def text_of(response):
    return unescape(response.content.decode())


@dataclass
class Desk:
    client: Client
    campaign: Campaign
    instruments: list

    def post(self, route, record, **data):
        response = self.client.post(reverse(route, args=[record.pk]), data, follow=True)
        run_queued_jobs()
        record.refresh_from_db()
        return response

    def read(self, route, record, **query):
        response = self.client.get(reverse(route, args=[record.pk]), query)
        assert response.status_code == 200
        return text_of(response)

    def drop(self, content, name="roof.csv", **more):
        """Gives the newest import."""
        self.post("campaign-upload", self.campaign, files=SimpleUploadedFile(name, content), **more)
        return self.campaign.imports.first()

    def entries(self, column="DNI [W/m2]", instrument="1001", **more):
        return {
            **{"name": "Roof", "clock": "+01:00", "stamp": "end", "repeated_stamps": "neither"},
            **{"seen_revision": 0, "column-0": f'"{column}"', "quantity-0": "dni", "unit-0": "W/m2"},
            "instrument-0": instrument,
            **more,
        }

    def map(self, item, *given, **more):
        """Gives the new logger."""
        response = self.post("import-map", item, **self.entries(*given, **more))
        assert response.redirect_chain, response.context["form"].errors or response.context["faulty"]
        return item.logger

    def signal(self, serial="1001"):
        return take_snapshot(self.campaign).measurements().irradiance_w_m2(serial, "dni")

    def statuses(self):
        return {item.name: (item.status, str(item.logger or "")) for item in self.campaign.imports.all()}
