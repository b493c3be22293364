import hashlib
import io
import json
import os
import tomllib
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import pkcs12
from django.core.files.storage import default_storage
from django.urls import reverse
from lxml import etree
from pypdf import PdfReader

from accounts.models import Lab, Organisation
from calibration.certificates.documents.wording import significant
from calibration.certificates.models import Certificate
from calibration.models import Result
from radiometry.campaign import spec
from radiometry.campaign.compute import calibrate
from radiometry.campaign.file import measurements_beside
from radiometry.errors import InputError
from radiometry.methods import METHODS
from radiometry.rsi.forms import FORMS, Form
from tests.calibration.certificates import bench
from tests.shared import shared_path

NAMES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}


def valid_dcc(certificate):
    document = etree.fromstring(bench.stored(certificate.dcc))
    etree.XMLSchema(file=str(shared_path("dcc", "v3.3.0", "dcc.xsd"))).assertValid(document)
    return document


def keep_for_a_look(name, pdf):
    if folder := os.environ.get("KEEP_CERTIFICATES_IN"):
        Path(folder, f"{name}.pdf").write_bytes(pdf)


@pytest.mark.parametrize("method", METHODS)
def test_each_method_gives_the_same_numbers_as_pdf_json_and_valid_dcc(method, enter, cast):
    edit = bench.as_corrected if METHODS[method].takes_correction_set else str
    result = Result.objects.get(run__campaign=enter(bench.of_method(method), edit))
    certificate = bench.certify(result, cast)
    pdf, content = bench.stored(certificate.pdf), json.loads(certificate.document)
    keep_for_a_look(method, pdf)
    pages, dcc = bench.pages_of(pdf), valid_dcc(certificate)

    computed = result.data.factors or {"responsivity": result.data.responsivity}
    assert {value["name"] for value in content["values"] + content["application"]["constants"]} == set(
        computed
    )
    for value in content["values"]:
        budget = result.data.budget or result.data.factor_budgets[value["name"]]
        decimals = len(value["expanded_uncertainty"].partition(".")[2])
        assert len(value["expanded_uncertainty"].lstrip("0.")) == 2
        assert value["expanded_uncertainty"] == f"{budget.expanded_uncertainty:.{decimals}f}"
        assert value["value"] == f"{computed[value['name']]:.{decimals}f}"
        assert f"{value['value']} ± {value['expanded_uncertainty']}" in pages[0]
        real = dcc.find(f".//dcc:quantity[@id='value-{value['name']}']/si:real", NAMES)
        assert real.findtext("si:value", namespaces=NAMES) == value["value"]
        assert real.findtext(".//si:valueExpandedMU", namespaces=NAMES) == value["expanded_uncertainty"]

    for number, page in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in page
        assert certificate.number in page
        assert "Simulated data" in page
    assert f"End of certificate {certificate.number}" in pages[-1]
    assert content["simulated"]
    assert b"Simulated data" in bench.stored(certificate.dcc)
    text = " ".join(pages)
    assert "Recalibration" not in text
    if result.data.shade:  # no reference GHI, so at no point; shaded points must not pass for tested ones
        assert "Beam ratio (Kn < Kt)" in content["not_tested"]
    assert ("Angular response" in text) == bool(result.data.angular_response)
    assert ("correction set" in text) == bool(result.data.factors)
    assert (certificate.history_entry is None) == bool(result.data.factors)


def test_a_twin_rsi_on_a_correction_set_states_each_sensor_and_every_coefficient(enter, cast, tmp_path):
    simulated = bench.of_method("rsi-dlr2010")
    stored = Result.objects.get(run__campaign=enter(simulated))
    path = simulated.write(tmp_path)
    described = tomllib.loads(path.read_text())
    channels = described["sources"][0]["channels"]
    own = [each for each in channels if each.get("instrument") == "SIM-MINE-R"]
    channels += [each | {"sensor": 2, "scale": 1.01} for each in own]
    for each in own:
        each["sensor"] = 1
    form = FORMS[Form.DLR].coefficients
    coefficients = {name: each.neutral + 1.234567e-7 for name, each in form.items() if not each.shapes}
    coefficients |= {name: 5.0 for name, each in form.items() if each.shapes}
    chosen = {"name": "Test set", "form": "dlr", "origin": "made up for a test", "coefficients": coefficients}
    described["correction_sets"] = [chosen | {"ranges": {"air_mass": [0.9, 9.0]}}]
    described["calibrations"][0]["correction_set"] = "Test set"
    campaign = spec.Campaign.model_validate(described)
    (outcome,) = calibrate(measurements_beside(campaign, tmp_path), campaign.calibrations[0])
    points = io.BytesIO(outcome.points.to_parquet())
    Result.objects.filter(pk=stored.pk).update(
        status="ok",
        document=outcome.result.model_dump(mode="json"),
        points=default_storage.save("points", points),
    )

    certificate = bench.certify(Result.objects.get(pk=stored.pk), cast)
    keep_for_a_look("twin", bench.stored(certificate.pdf))
    pages, dcc = bench.pages_of(bench.stored(certificate.pdf)), "".join(valid_dcc(certificate).itertext())
    assert [value.name for value in certificate.values] == [
        f"{q}_{n}" for n in (1, 2) for q in ("ghi", "dhi", "dni")
    ]
    assert [each.name for each in certificate.content.application.constants] == ["dni_slope_1", "dni_slope_2"]
    assert "GHI factor CFG, sensor 2" in pages[0]
    assert "AUTHORISED BY" in pages[0].upper()
    for text in ("made up for a test", "coefficients entered by this lab", *coefficients):
        assert text in " ".join(pages)
        assert text in dcc
    assert dict(certificate.content.application.coefficients) == coefficients


def test_an_rsis_factors_are_compared_with_its_last_certificate(enter, cast):
    simulated = bench.of_method("rsi-vigking")
    first, second = (
        bench.certify(Result.objects.get(run__campaign=enter(replace(simulated, end=end))), cast)
        for end in (bench.DAY, bench.DAY + timedelta(days=30))
    )
    assert [value.previous for value in first.values] == [None] * 3
    assert [value.previous for value in second.values] == [float(value.value) for value in first.values]
    assert Certificate.objects.standing().count() == 2


def test_the_pdf_is_pdf_a_and_holds_the_dcc(certificate):
    pdf = bench.stored(certificate.pdf)
    reader = PdfReader(io.BytesIO(pdf))
    assert (reader.xmp_metadata.pdfaid_part, reader.xmp_metadata.pdfaid_conformance) == ("3", "B")
    assert reader.attachments[f"{certificate.number}.xml"] == [bench.stored(certificate.dcc)]
    assert hashlib.sha256(pdf).hexdigest() == certificate.pdf_sha256
    links = [each.get_object()["/A"]["/URI"] for each in reader.pages[0]["/Annots"]]
    assert set(links) == {f"http://testserver/verify/{certificate.verification_code}/"}


def test_names_in_any_european_script_and_markup_stay_text(result, cast, settings):
    settings.PUBLIC_URL = "https://lab.example"
    name = "Český ústav Łódź Ελλάδα Київ Հայաստան საქართველო"
    markup = '#panic("x") *b* <a href="x">&amp; ]]> $x$ @ref'
    Organisation.objects.filter(pk=cast.partner.organisation_id).update(
        name=name, address="Straße 1\r\nÞórshöfn"
    )
    Lab.objects.update(address="Line\x0bone\nTwo \u202e中😀", is_demo=True)
    remarks = f"{markup}\x01\x1f\uffff {'W' * 300}"
    certificate = bench.certify(result, cast, remarks=remarks, recalibration_due=date(2027, 6, 1))

    keep_for_a_look("scripts", bench.stored(certificate.pdf))
    pages = bench.pages_of(bench.stored(certificate.pdf))
    for text in (name, "Straße 1, Þórshöfn", "[U+4E2D]", "2027-06-01, at the customer"):
        assert text in pages[0]
    assert markup in " ".join(pages)
    assert all("Demo certificate" in page for page in pages)
    texts = " ".join(valid_dcc(certificate).itertext())
    assert all(text in texts for text in (name, markup, "中😀", "Demo certificate"))
    assert certificate.content.issue.verification_url.startswith("https://lab.example/verify/")


def test_a_draft_is_marked_on_every_page_and_takes_no_number(result, cast, as_user):
    pdf = bench.body(as_user(cast.engineer).get(reverse("result-draft", args=[result.pk])))
    keep_for_a_look("draft", pdf)
    pages = bench.pages_of(pdf)
    assert all("Draft: not a certificate" in page for page in pages)
    assert "CAL-" not in " ".join(pages)
    assert not Certificate.objects.exists()


def test_departures_and_untested_filters_are_stated(enter, cast):
    campaign = enter(bench.comparison(), lambda text: text + "\n[calibrations.settings]\nmin_dni = 650.0\n")
    certificate = bench.certify(bench.result_of(campaign, "SIM-MINE-2"), cast)
    text = " ".join(bench.pages_of(bench.stored(certificate.pdf)))
    assert "650 W/m² (the method has: 700 W/m²)" in text
    assert any(each.startswith("Cloud cover") for each in certificate.content.not_tested)
    assert "Previous value 8.45 µV/(W/m²)" in text


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.02, "0.020"), (0.0996, "0.10"), (-1234, "−1200"), (3.21e-9, "3.2 × 10⁻⁹"), (0, "0")],
)
def test_two_significant_digits_keep_their_zeros(value, text):
    assert significant(value, 2) == text


def key_file(folder, days_left):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "Test lab")])
    builder = x509.CertificateBuilder(
        name, name, key.public_key(), 1, now - timedelta(days=9), now + timedelta(days=days_left)
    )
    usage = x509.KeyUsage(True, True, *[False] * 7)
    own = builder.add_extension(usage, critical=True).sign(key, hashes.SHA256())
    locked = serialization.BestAvailableEncryption(b"secret")
    (folder / "key.p12").write_bytes(pkcs12.serialize_key_and_certificates(b"lab", key, own, None, locked))
    return str(folder / "key.p12"), own


def test_a_configured_key_signs_the_whole_file(result, cast, settings, tmp_path):
    from asn1crypto.x509 import Certificate as Root
    from pyhanko.pdf_utils.reader import PdfFileReader
    from pyhanko.sign.validation import validate_pdf_signature
    from pyhanko_certvalidator import ValidationContext

    (settings.SIGNING_KEY_FILE, own), settings.SIGNING_KEY_PASSWORD = key_file(tmp_path, 9), "secret"
    pdf = bench.stored(bench.certify(result, cast).pdf)

    trust = ValidationContext(trust_roots=[Root.load(own.public_bytes(serialization.Encoding.DER))])
    status = validate_pdf_signature(PdfFileReader(io.BytesIO(pdf)).embedded_signatures[0], trust)
    assert status.bottom_line
    assert status.coverage.name == "ENTIRE_FILE"
    assert PdfReader(io.BytesIO(pdf)).xmp_metadata.pdfaid_part == "3"
    assert "digitally signed" in bench.pages_of(pdf)[0]


@pytest.mark.parametrize(
    ("days_left", "password", "cause"), [(9, "wrong", "cannot be opened"), (-1, "secret", "valid only")]
)
def test_a_key_that_cannot_be_used_stops_the_issue(
    result, cast, settings, tmp_path, days_left, password, cause
):
    settings.SIGNING_KEY_FILE, settings.SIGNING_KEY_PASSWORD = key_file(tmp_path, days_left)[0], password
    with pytest.raises(InputError, match=cause):
        bench.certify(result, cast)
    assert not Certificate.objects.exists()
