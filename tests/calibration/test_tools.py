import numpy as np
import pytest

from tests.calibration import method_campaigns as campaigns


@pytest.fixture
def technician(cast, as_user):
    return as_user(cast.technician)


@pytest.mark.parametrize(("sheet", "standard"), [(0, 0.00591), (1, 0.00651), (2, 0.0072)])
def test_the_calculator_gives_chmis_sheets(sheet, standard, technician):
    _, query = technician.get("/tools/uncertainty/").context["sheets"][sheet]
    page = technician.get(f"/tools/uncertainty/{query}")
    assert round(page.context["shown"]["budget"].standard_uncertainty, len(str(standard)) - 2) == standard
    assert "8.823 ±" in page.text
    assert "Pokorný" in page.text


def test_the_field_budget_opens_with_oregons_and_follows_the_entries(technician):
    assert 'id="standard">2.67<' in technician.get("/tools/field-budget/").text
    entered = {
        "calibration_percent": 3,
        "temperature_percent": 4,
        "cosine_percent": 0,
        "electronics_percent": 0,
    }
    assert 'id="standard">5.00<' in technician.get("/tools/field-budget/", entered).text


def test_entries_without_any_uncertainty_still_give_a_page(technician):
    entered = {f"{name}_percent": 0 for name in ("calibration", "temperature", "cosine", "electronics")}
    assert 'id="standard">0.00<' in technician.get("/tools/field-budget/", entered).text


@pytest.mark.parametrize(
    ("address", "words"),
    [
        ("uncertainty/?dhi=900", "GHI must exceed DHI"),
        ("uncertainty/?dni=nan", "Reference DNI (W/m²): Enter a number"),
        ("uncertainty/?scale=IPS", "Scale: Select a valid choice"),
        ("field-budget/?irradiance=", "This field is required"),
        ("levelling/?latitude=89&day=2025-12-21", "no irradiance in daylight"),
        ("levelling/?day=0001-01-01", "Date: "),
        ("levelling/?tilt_deg=1e400&campaign=%00", "Tilt (°): "),
    ],
)
def test_a_bad_entry_is_named_and_gives_no_number(address, words, technician):
    page = technician.get(f"/tools/{address}").text
    assert words in page
    assert 'class="figures"' not in page


def test_on_a_tracker_a_lean_away_from_the_sun_loses_all_day(technician):
    page = technician.get("/tools/levelling/", {"mount": "tracker", "azimuth_deg": 180})
    assert max(y for trace in page.context["absolute"]["data"] for y in trace["y"]) <= 0
    assert page.context["total"].startswith("−")


@pytest.mark.parametrize("method", ["iso9846-continuous", "rsi-vigking"])
def test_a_measured_day_gives_the_beams_change(method, load, tmp_path, technician):
    simulated = campaigns.CAMPAIGNS[method]()
    campaign = load(simulated.write(tmp_path))
    entered = {
        "campaign": campaign.pk,
        "mount": "tracker",
        "azimuth_deg": 0,
        "tilt_deg": 1,
        "measured_day": "?",
    }
    page = technician.get("/tools/levelling/", entered)
    assert page.context["day"] == campaigns.JUNE
    # Towards the sun, a tilt t adds DNI·(cos(Z − t) − cos Z).
    (day,) = simulated.days()
    zenith = np.radians(day.zenith_deg)
    added = day.dni * (np.cos(zenith - np.radians(1)) - np.cos(zenith))
    noon_s = simulated.site.time(campaigns.JUNE, 12).timestamp()
    logged = abs(day.unix_s - noon_s) <= 1800 * simulated.hours
    assert float(page.context["largest"]) == pytest.approx(added[logged].max(), rel=0.02)
