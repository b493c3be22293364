import re

import pytest
from django.urls import reverse

from calibration.corrections.fits import start_fit
from calibration.corrections.models import CorrectionSet
from calibration.corrections.sets import withdraw_set
from calibration.freshness import out_of_date
from calibration.review.inputs import input_differences
from calibration.services import recompute
from campaigns.jobs import run_queued_jobs
from radiometry.errors import InputError
from radiometry.rsi.equations import EQUATIONS
from radiometry.rsi.forms import FORMS
from tests.calibration.corrections.rsi_bench import ROUGH, entries_of, result_by, roles_of, rough_set

ENTER, API = reverse("correction-set-enter"), "/api/v1/correction-sets/"


@pytest.mark.parametrize("form", FORMS)
def test_each_form_shows_a_field_and_an_equation_for_every_coefficient(form, cast, as_user):
    page = as_user(cast.engineer).get(ENTER, {"form": form})
    written = " ".join(EQUATIONS[form])
    for name in FORMS[form].coefficients:
        assert f'name="{name}"' in page.text
        general = re.sub(r"_temperature$", "′", re.sub(r"^\w+?_air_mass", "x_air_mass", name))
        assert re.sub(r"^zenith_\d", "zenith_j", re.sub(r"^class_.*", "class_i_j", general)) in written


def test_entered_coefficients_are_stored_once_with_their_origin(cast, as_user):
    client = as_user(cast.engineer)
    entries = {"name": "Sheet <i>", "origin": "A sheet", "dhi_linear": "−0.25"}
    entries |= {"lowest_air_mass": "1", "highest_air_mass": "9.5"}
    client.post(ENTER, entries)
    page = client.post(ENTER, entries, follow=True)
    stored = CorrectionSet.objects.get().data
    assert (stored.coefficients, stored.ranges) == ({"dhi_linear": -0.25}, {"air_mass": (1, 9.5)})
    assert "Sheet &lt;i&gt;" in page.text
    assert "DLR form, coefficients entered by this lab" in page.text


def test_a_faulty_entry_is_named_and_stores_nothing(cast, as_user):
    client, good = as_user(cast.engineer), {"name": "A", "origin": "A sheet", "dhi_constant": "1.1"}
    for change, words in [
        ({"origin": " "}, "This field is required"),
        ({"dhi_constant": ""}, "Enter at least one coefficient"),
        ({"dhi_constant": "nan"}, "Enter a number"),
        ({"dhi_constant": "1,1"}, "Enter a number"),
        ({"ear_sine": "0.1"}, "has no neutral value"),
        ({"lowest_dhi": "3"}, "Give both ends"),
        ({"lowest_dhi": "3", "highest_dhi": "1"}, "lowest value first"),
        ({"by_logger": "on"}, "holds no coefficients."),
    ]:
        assert words in client.post(ENTER, good | change).text
    assert not CorrectionSet.objects.exists()


def test_a_fit_shows_its_curves_errors_and_ranges_and_is_never_called_dlrs(result, cast, as_user):
    client, url = as_user(cast.engineer), reverse("correction-set-fit")
    entries = {"name": "DLR 2008", "form": "dlr", "held_out": "every_fourth_day", "results": [result.pk]}
    assert "That name is of DLR" in client.post(url, entries).text
    assert "Waiting for a worker" in client.post(url, entries | {"name": "Roof"}, follow=True).text
    result.run.campaign.days.create(date=result.data.start.date(), used=False)  # too late to reach the fit
    run_queued_jobs()

    fit = CorrectionSet.objects.get()
    assert (fit.report.data[0].days_fitted, fit.report.data[0].days_held_out) == (6, 2)
    error = fit.report.errors["dni"]
    assert error.held_out.rmsd_percent < error.raw_held_out.rmsd_percent / 2
    page = client.get(fit.get_absolute_url()).text
    assert f"<strong>{error.held_out.rmsd_percent:.2f}</strong>" in page
    assert page.count("data-figure=") == 7
    for words in ("DLR form, fitted by this lab", "Simulated", "Air mass", "have changed since this fit"):
        assert words in page
    assert "out of date" in client.post(url, entries | {"name": "Again"}).text


def test_a_fit_to_too_little_data_says_so_and_is_not_offered(load, twin_file, cast, as_user):
    result = load(twin_file).runs.get().results.get()
    fit = start_fit(name="Short", form="dlr", results=[result], held_out="alternate_weeks", user=None)
    with pytest.raises(InputError, match="its fit is queued"):
        result_by("rsi-dlr2008", result, fit)
    run_queued_jobs()
    assert "Measure longer" in as_user(cast.technician).get(fit.get_absolute_url()).text
    assert not CorrectionSet.objects.usable(simulated=True).exists()


def test_a_run_keeps_its_set_until_that_is_withdrawn(result, fitted, cast, as_user):
    client, campaign = as_user(cast.engineer), result.run.campaign
    url = f"{reverse('run-add', args=[campaign.pk])}?method=rsi-dlr2008"
    entries = entries_of(client.get(url).context["form"]) | roles_of(result)
    assert "The channels of SIM-RSI are raw" in client.post(url, entries).text
    client.post(url, entries | {"correction_set": fitted.pk})
    again = recompute(run=campaign.runs.first(), user=None)
    run_queued_jobs()
    dlr = again.results.get()
    assert dlr.data.correction.correction_set == fitted.data
    assert client.get(f"{url}&like={again.pk}").context["form"]["correction_set"].value() == fitted.pk
    for shown in (dlr.get_absolute_url(), again.get_absolute_url(), url):
        assert "Roof &lt;b&gt;2025 (DLR form, fitted by this lab)" in client.get(shown).text
    assert "fitted by this lab" in input_differences(result.run, again)["Correction set"][0]
    assert not out_of_date(campaign, [result, dlr])

    client.post(reverse("correction-set-withdraw", args=[fitted.pk]), {"reason": "A wrong reference"})
    assert out_of_date(campaign, [result, dlr]) == {dlr.pk}
    assert "is withdrawn" in client.post(reverse("run-recompute", args=[again.pk]), follow=True).text
    assert "Roof" not in client.get(url).text


def test_a_simulated_set_cannot_correct_measured_data(result):
    chosen, campaign = rough_set(), result.run.campaign
    CorrectionSet.objects.update(is_simulated=True)
    campaign.instruments().update(is_simulated=False)
    campaign.is_simulated = False
    with pytest.raises(InputError, match="cannot correct measured data"):
        result_by("rsi-dlr2008", result, chosen)


def test_the_api_enters_fits_and_withdraws(result, cast, with_token):
    client = with_token(cast.engineer)

    def post(path, body):
        return client.post(API + path, body, content_type="application/json")

    entered = post("", ROUGH).json()
    assert entered["label"] == "DLR form, coefficients entered by this lab"
    assert post("", ROUGH | {"coefficients": {"dhi_constnt": 1}}).status_code == 400
    assert client.get(f"{API}{entered['id']}/report/").status_code == 400
    assert post(f"{entered['id']}/withdraw/", {"reason": "A typo"}).json()["withdrawal_reason"] == "A typo"
    fit = post("fit/", {"name": "Table", "form": "table", "results": [result.pk]}).json()
    assert (fit["state"], fit["content"]) == ("queued", None)
    run_queued_jobs()
    assert client.get(f"{API}{fit['id']}/report/").json()["errors"]["dhi"]["points_held_out"] > 20
    assert [each["id"] for each in client.get(API, {"withdrawn": False}).json()["results"]] == [fit["id"]]


def test_the_list_takes_as_many_queries_for_many_sets(cast, as_user, django_assert_num_queries):
    client = as_user(cast.technician)
    for _ in range(5):
        withdraw_set(correction_set=rough_set(), reason="A test", user=None)
    with django_assert_num_queries(5):
        assert client.get(reverse("correction-sets")).text.count("Withdrawn") == 5


def test_methods_side_by_side_say_where_their_points_differ(result, fitted, cast, as_user):
    client, url = as_user(cast.engineer), reverse("campaign-methods", args=[result.run.campaign_id])
    assert url in client.get(reverse("campaign-results", args=[result.run.campaign_id])).text
    assert "?method=rsi-dlr2010" in client.get(url, {"instrument": "x"}).text
    dlr = result_by("rsi-dlr2010", result, fitted, {"min_elevation": 30.0})

    page = client.get(url)
    ghi = page.context["tables"][0]
    all_points, high = (each.data.components["ghi"] for each in (result, dlr))
    assert [row.stages[2] for row in ghi.rows] == [
        each.agreement["calibrated"] for each in (all_points, high)
    ]
    assert ghi.shared_points == high.used < all_points.used
    assert ghi.rows[1].on_shared.rmsd_percent == pytest.approx(ghi.rows[1].stages[2].rmsd_percent, abs=1e-4)
    assert f"leaves out {all_points.used - high.used} points" in page.text
    assert "fitted to this very campaign" in page.text
    assert "?method=rsi-dlr2010" not in page.text
