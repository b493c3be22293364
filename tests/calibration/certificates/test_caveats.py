"""What a result warns of reaches the customer, without the lab's own matters or another partner's."""

from dataclasses import replace
from datetime import date

import pytest

from calibration.certificates import caveats
from calibration.certificates.discretion import origin_of_set
from calibration.certificates.obstacles import obstacles
from calibration.fleet.report import outcomes
from calibration.fleet.report.subject import Subject
from calibration.models import Result
from radiometry import results
from radiometry import simulation as sim
from radiometry.quantities import Quantity
from radiometry.rsi import set_fit
from radiometry.rsi.fit_report import FittedData
from radiometry.screening.night import offset_warnings
from tests.calibration.certificates import bench
from tests.calibration.certificates.test_documents import keep_for_a_look, valid_dcc


def all_text(certificate):
    pages = bench.pages_of(bench.stored(certificate.pdf))
    return " ".join([certificate.document, *valid_dcc(certificate).itertext(), *pages])


def test_a_warning_about_another_partners_reference_is_printed_under_its_label(enter, cast):
    # So uncertain that U covers the disagreement.
    theirs = replace(bench.REFERENCE, serial="SIM-THEIRS-9", recorded_responsivity=7.7, uncertainty_percent=6)
    simulated = bench.comparison(tested=(bench.MINE, theirs))
    both = sim.Calibration("iso9059", (bench.MINE.serial,), (bench.REFERENCE.serial, theirs.serial))
    logger = replace(simulated.loggers[0], name="reference")  # a word of the warning, too
    campaign = enter(
        replace(simulated, loggers=(logger,), calibrations=(both,)),
        lambda text: '"other_partner, Inc."'.join(text.rsplit('"Simulated laboratory"', 1)),
    )
    campaign.instruments().filter(serial=theirs.serial).update(owner=cast.other_partner.organisation)
    result = bench.result_of(campaign, bench.MINE.serial)
    file = result.run.snapshot.files["reference"][0].name
    result.document["warnings"] += [f"{file}: 2 rows are private.", "reference: 3 stamps are private."]
    Result.objects.filter(pk=result.pk).update(document=result.document)

    certificate = bench.certify(Result.objects.get(pk=result.pk), cast)
    keep_for_a_look("warnings", bench.stored(certificate.pdf))
    percent = result.data.references[1].deviation_percent
    expected = f"The reference R2 reads {percent:.1f} % above SIM-REF-1, and the result rests on their mean."
    assert expected in certificate.content.observations
    assert "with the observations in section 5" in bench.pages_of(bench.stored(certificate.pdf))[0]
    assert certificate.content.references[1].calibrated_by == "its owner"
    text = all_text(certificate)
    assert not [secret for secret in ("THEIRS", "other_partner", "private", file) if secret in text]


@pytest.mark.parametrize(("recorded", "is_refused"), [(7.7, True), (7.98, False)])
def test_references_that_disagree_beyond_the_uncertainty_give_no_certificate(enter, recorded, is_refused):
    second = replace(bench.REFERENCE, serial="SIM-REF-2", recorded_responsivity=recorded)
    both = sim.Calibration("iso9059", (bench.MINE.serial,), (bench.REFERENCE.serial, second.serial))
    campaign = enter(replace(bench.comparison(tested=(bench.MINE, second)), calibrations=(both,)))
    result = bench.result_of(campaign, bench.MINE.serial)
    is_outside_u = abs(result.data.responsivity - 8.4) > result.data.budget.expanded_uncertainty
    reasons = obstacles(campaign, [result])[result.pk]
    assert is_outside_u == is_refused
    assert ["SIM-REF-2 differs from the first" in reason for reason in reasons] == [True] * is_refused


def test_a_fitted_sets_origin_names_no_instrument_or_campaign():
    days = {"first_day": date(2025, 3, 1), "last_day": date(2025, 5, 2), "days_fitted": 9, "days_held_out": 3}
    data = [FittedData(campaign="Acme (spring)", instrument=f"R-{n}", constants={}, **days) for n in range(5)]
    assert origin_of_set(set_fit._origin(data, [], {"a": 1.0})) == (
        "Fitted by this lab to measurements of 2025-03-01 to 2025-05-02, among others. Entered, not fitted: a"
    )
    assert origin_of_set("The maker's manual") == "The maker's manual"


def test_a_subtracted_offset_and_a_converted_previous_value_are_stated(enter, cast):
    simulated = bench.of_method("iso9847")
    logger, calibration = simulated.loggers[0], simulated.calibrations[0]
    sensors = (
        logger.sensors[0],
        replace(logger.sensors[1], thermal_offset=0.03, calibrated_on=date(2019, 1, 1)),
    )
    logger = replace(logger, sensors=sensors, weather=(*sim.WEATHER, "net_infrared"))
    calibration = replace(calibration, settings={"correct_thermal_offset": True, "scale": "SI"})
    one_day = {"hours": 24, "skies": (sim.CLEAR,)}
    campaign = enter(
        replace(simulated, loggers=(logger,), calibrations=(calibration,), **one_day),
        lambda text: text.replace("= 2019-01-01", "= 2019-01-01\nonly_year_known = true"),
    )
    result = bench.result_of(campaign, "SIM-MINE-G")
    certificate = bench.certify(result, cast)

    keep_for_a_look("offset", bench.stored(certificate.pdf))
    cover, text = bench.pages_of(bench.stored(certificate.pdf))[0], all_text(certificate)
    assert "thermal offset subtracted" in cover
    assert "of 2019, converted from the WRR scale" in cover
    assert "2019-01-01" not in " ".join(bench.pages_of(bench.stored(certificate.pdf)))
    assert f"offset in µV = {result.data.thermal_offset.slope_uv_per_w_m2:.4f} × net infrared" in text
    assert "On the SI scale; mean of the series, thermal offset subtracted" in text


def test_factors_state_their_constant_and_the_report_their_own_points(enter, cast):
    simulated = bench.of_method("rsi-vigking")
    settings = simulated.calibrations[0].settings | {
        "pi_origin": "RSI, VigKing: this lab's study 3, Acme's fleet. Valid for Almería only."
    }
    simulated = replace(simulated, calibrations=(replace(simulated.calibrations[0], settings=settings),))
    logged = 'instrument = "SIM-MINE-R"'
    campaign = enter(simulated, lambda text: text.replace(logged, f"{logged}, logged_with = 71.25"))
    result = bench.result_of(campaign, "SIM-MINE-R")
    certificate = bench.certify(result, cast)
    assert certificate.content.application.logged_with == [71.25]
    text = all_text(certificate)
    assert "divided by the constant 71.25" in text
    assert "this lab's study 3. Valid for Almería only." in text
    assert "Acme" not in text

    _, factors = outcomes.results(Subject(campaign, [result], set())).tables
    used = [result.data.components[each].used for each in ("ghi", "dhi", "dni")]
    assert [row[-1] for row in factors.rows] == used
    assert used[0] != used[2]


@pytest.mark.parametrize(
    ("warning", "ending"),
    [
        (offset_warnings(("A-1", Quantity.GHI), -30, 500)[0], "The same offset by day shifts the result."),
        ("It is likely too low. Raise settling_seconds.", "It is likely too low."),
        ("It is corrected; clean it more often.", "It is corrected."),
        ("It reads 0.2 % above X, more than 0.1 %. Is a WRR factor missing?", "more than 0.1 %."),
        ("Only 8 series; 10 or more are advised.", "10 or more are advised."),
    ],
)
def test_advice_to_the_engineer_is_left_out(warning, ending):
    assert caveats.as_finding(warning).endswith(ending)


def test_a_partly_tested_filter_stands_once_and_names_its_components():
    def account(used, untested):
        share = {"name": "x", "rule": "rule", "removed": 0, "percent": 0}
        filters = [
            results.FilterShare(title="Closure", not_tested=untested, **share),
            results.FilterShare(title="Cloud", not_tested=used, **share),
            results.FilterShare(title="Wind", not_tested=0, **share),
        ]
        return results.Component(total=used, used=used, filters=filters)

    components = {Quantity.GHI: account(90, 4), Quantity.DHI: account(80, 3), Quantity.DNI: account(70, 0)}
    data = results.Result(instrument="A", method="rsi-vigking", status="ok", components=components)
    assert caveats.not_tested(data) == [
        "Closure (rule), at 4 of 90 GHI points, 3 of 80 DHI points",
        "Cloud (rule)",
    ]
