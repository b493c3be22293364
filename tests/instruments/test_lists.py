import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from instruments.models import Instrument, Responsivity

LIST = """Serial No.,Model,Kind,Owner,Sensitivity [µV/(W/m²)],Uncertainty (%),Date,Calibrated by,Notes
090137,CHP1,pyrheliometer,Plant Süd,8.08,1.1,2019-03-14,Maker,=roof
090137,CHP1,,Plant Süd,8.061,0.6,2023-11-02,"Lab, north",=roof
35818E6,NIP,Pyrheliometer,,8.15,,2009,,
0042,RSR2,rsi,,,,,,
"""
STORED = [
    (
        "090137",
        "CHP1",
        "Plant Süd",
        "=roof",
        [(8.08, 1.1, "2019-03-14", "Maker"), (8.061, 0.6, "2023-11-02", "Lab, north")],
    ),
    ("35818E6", "NIP", "None", "", [(8.15, None, "2009", "")]),
    ("0042", "RSR2", "None", "", []),
]


@pytest.fixture
def technician(cast, as_user):
    return as_user(cast.technician)


def dry_run(client, content):
    content = content.encode() if isinstance(content, str) else content
    return client.post("/instruments/import/", {"file": SimpleUploadedFile("list.dat", content)})


def confirm(client, page, **more):
    return client.post(
        "/instruments/import/", {"upload": page.context["upload"], "confirm": "", **more}, follow=True
    )


def stored():
    return [
        (
            i.serial,
            i.model.name,
            str(i.owner),
            i.notes,
            [(e.value, e.uncertainty_percent, e.date_text, e.calibrated_by) for e in i.responsivities.all()],
        )
        for i in Instrument.objects.order_by("id")
    ]


def test_the_dry_run_stores_nothing_and_its_confirmation_everything(technician):
    page = dry_run(technician, LIST)
    assert "Import 3 new instruments and 3 calibrations" in page.text
    assert stored() == []
    confirm(technician, page)
    assert stored() == STORED


def test_importing_twice_changes_nothing(technician):
    confirm(technician, dry_run(technician, LIST))
    assert "0 new instruments and 0 calibrations" in confirm(technician, dry_run(technician, LIST)).text
    assert stored() == STORED


GERMAN = (
    LIST.replace(",", ";")
    .replace("Lab; ", "Lab, ")
    .replace(".0", ",0")
    .replace(".1", ",1")
    .replace(".6", ",6")
)


@pytest.mark.parametrize(
    "content",
    [
        LIST.encode("utf-16"),
        LIST.replace("\n", "\r\n").encode("cp1252"),
        "Our instruments\n\n" + LIST + ",,,,\n",
        "sep=;\n" + GERMAN.replace("2019-03-14", "14.03.2019").replace("2023-11-02", "02.11.2023"),
    ],
    ids=["utf-16", "windows", "title rows", "german spreadsheet"],
)
def test_a_list_as_people_save_it_gives_the_same(technician, content):
    confirm(technician, dry_run(technician, content))
    assert stored() == STORED


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_an_export_imports_as_the_same_lab(technician, extension):
    confirm(technician, dry_run(technician, LIST))
    exported = technician.get(f"/instruments/export.{extension}").getvalue()
    Responsivity.objects.all().delete()
    Instrument.objects.all().delete()
    confirm(technician, dry_run(technician, exported))
    assert stored() == STORED


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1,CHP1,,,eight,,,,", "is not a number"),
        ("1,CHP1,,,-8,,,,", "greater than"),
        ("1,CHP1,,,8,,2019-02-30,,", "is not a date"),
        ("1,CHP1,,,8,,2098-02-03,,", "in the future"),
        ("1,CHP1,,,,,2019-02-03,,", "gives no responsivity"),
        (",CHP1,,,8,,,,", "Serial number is empty"),
        ("1,CMP11,,,8,,,,", "kind of the model"),
        ("1,CMP11,pyranometre,,8,,,,", "Did you mean"),
        ("90137,CHP1,,,8,,,,", "leading zeros"),
        ("3.58E+10,NIP,,,8,,,,", "turned the serial into the number"),
    ],
)
def test_an_error_is_named_by_row_and_stops_the_whole_list(technician, row, cause):
    page = dry_run(technician, LIST + row + "\n")
    (step,) = page.context["steps"]
    assert step.row.number == 6
    assert cause in " ".join(step.row.errors)
    assert "nothing was imported" in confirm(technician, page).text
    assert stored() == []


def test_dates_that_read_both_ways_are_asked_about(technician):
    page = dry_run(technician, "Serial,Model,Kind,Responsivity,Date\n1,CHP1,pyrheliometer,8.1,03/04/2020\n")
    assert "Does the day or the month come first" in page.text
    confirm(technician, page, order="month")
    assert Responsivity.objects.get().date_text == "2020-03-04"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a,b\n1,2\n", "No row names the columns"),
        ("Serial,Model\n", "no rows"),
        ("Serial,Model,Responsivity (mV/(W/m2))\n1,A,0.008\n", "in another unit"),
        ("Serial,Model,Uncertainty (%; k=1)\n1,A,0.5\n", "in another unit"),
        (b"%PDF-1.7\n\x00\x01", "PDF"),
    ],
)
def test_a_file_that_is_no_usable_list_says_why(technician, content, cause):
    assert cause in dry_run(technician, content).context["error"]


def below_the_headings(units):
    return LIST.replace("Notes\n", f"Notes\n,,,,{units},%,,,\n")


@pytest.mark.parametrize(
    "content",
    [below_the_headings("mV per kW/m²"), LIST.replace("Notes\n", "Notes,Remarks,Type\n")],
    ids=["a row of units", "columns of like meaning"],
)
def test_more_headings_give_the_same(technician, content):
    confirm(technician, dry_run(technician, content))
    assert stored() == STORED


@pytest.mark.parametrize("unit", ["mV/(W/m²)", "µV/(kW/m²)", "V/(kW/m²)", "W/m² per µV", "µA/(W/m²)"])
def test_a_responsivity_in_another_unit_is_refused_wherever_it_is_stated(technician, unit):
    for content in (LIST.replace("µV/(W/m²)", unit), below_the_headings(unit)):
        assert "is in another unit" in dry_run(technician, content).context["error"]
