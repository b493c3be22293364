"""The certificate as a PTB Digital Calibration Certificate, schema 3.3.0."""

from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from calibration.certificates.content import Budget, Content, Measurement, Reference, Value
from calibration.certificates.documents import wording
from calibration.certificates.documents.dcc_elements import (
    NAMESPACES,
    Child,
    contact,
    element,
    group,
    identification,
    quantities,
    quantity,
    real,
    result,
    statement,
    token,
    words,
)

_UNKNOWN_COUNTRY = "ZZ"  # the schema demands a code; ISO 3166 leaves this one to its users
_UNIT = "µV/(W/m²)"


def make_dcc(content: Content) -> bytes:
    root = element(
        "digitalCalibrationCertificate",
        _administrative_data(content),
        element("measurementResults", _measurement_result(content)),
        **NAMESPACES,
        schemaVersion="3.3.0",
    )
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)


def _administrative_data(content: Content) -> Element:
    item, issue = content.instrument, content.issue
    software = element("software", words("name", "Heliocal"), token("release", content.software_version))
    described = element(
        "item",
        words("name", item.kind),
        element("manufacturer", words("name", item.manufacturer)) if item.manufacturer else None,
        token("model", item.model),
        element("identifications", identification("manufacturer", "Serial number", item.serial)),
    )
    return element(
        "administrativeData",
        element("dccSoftware", software),
        _core_data(content),
        element("items", described),
        element("calibrationLaboratory", contact("contact", content.laboratory)),
        element(
            "respPersons",
            _person(issue.authorised_by, "Authorised by", element("mainSigner", "true")) if issue else None,
            _person(content.submitted_by, "Submitted by"),
        ),
        contact("customer", content.customer),
        element("statements", *_statements(content)),
    )


def _person(name: str, role: str, *more: Child) -> Element:
    return element("respPerson", element("person", words("name", name or "–")), element("role", role), *more)


def _core_data(content: Content) -> Element:
    substituted = None
    if old := content.replaces:
        substituted = element(
            "reportAmendedSubstituted",
            element("typeOfChange", "substituted"),
            element("replacedUniqueIdentifier", old.number),
        )
    return element(
        "coreData",
        element("countryCodeISO3166_1", content.laboratory.country or _UNKNOWN_COUNTRY),
        element("usedLangCodeISO639_1", "en"),
        element("mandatoryLangCodeISO639_1", "en"),
        element("uniqueIdentifier", content.number),
        element("beginPerformanceDate", str(content.measurement.start.date())),
        element("endPerformanceDate", str(content.measurement.end.date())),
        element("performanceLocation", "other"),  # the site has a statement of its own
        element("issueDate", str(content.issue.issued_on)) if content.issue else None,
        substituted,
    )


def _statements(content: Content) -> Iterator[Element | None]:
    site, application = content.site, content.application
    position = element(
        "positionCoordinates",
        element("positionCoordinateSystem", "Latitude north, longitude east, altitude above sea level"),
        real(site.latitude_deg, "°", tag="positionCoordinate1"),
        real(site.longitude_deg, "°", tag="positionCoordinate2"),
        real(site.altitude_m, "m", tag="positionCoordinate3"),
    )
    yield statement("Marks", content.marks)
    yield statement("Replacement", [wording.replacement_text(content)])
    yield statement("Scope", content.statements)
    yield statement("Scale", [content.scale])
    yield statement("Uncertainty", [wording.uncertainty_text(content)])
    yield statement("Site", [site.name], element("location", position))
    yield statement("Period of measurement", [wording.period_text(content.measurement)])
    coefficients = [
        element("quantity", words("name", name), words("noQuantity", repr(value)))
        for name, value in application.coefficients
    ]
    listed = element("data", *coefficients) if coefficients else None
    yield statement("Correction set", wording.correction_texts(application), listed)
    yield statement("How to apply the result", application.steps)
    due = element("date", str(content.recalibration_due))
    yield statement("Recalibration", [wording.recalibration_text(content)], due)
    yield statement("Auxiliary instruments", content.auxiliary_instruments)
    yield statement("Departures from the method's settings", content.departures or ["None."])
    yield statement("Filters not tested", content.not_tested or ["None."])
    yield statement("Observations", content.observations)
    yield statement("Remarks", [content.remarks])
    yield statement("Present status", [content.issue.verification_url if content.issue else ""])


def _measurement_result(content: Content) -> Element:
    method, measured = content.method, content.measurement
    used = element(
        "usedMethod",
        words("name", method.title),
        words("description", method.summary),
        token("reference", method.edition),
    )
    conditions = [
        element(
            "influenceCondition",
            words("name", each.title),
            element(
                "data",
                quantity("Lowest", each.min, each.unit),
                quantity("Mean", each.mean, each.unit),
                quantity("Highest", each.max, each.unit),
            ),
        )
        for each in measured.conditions
    ]
    references = [_reference(each) for each in content.all_references]
    titles = {value.name: value.title for value in content.values}
    return element(
        "measurementResult",
        words("name", f"Calibration of {content.instrument.model} {content.instrument.serial}"),
        words("description", *content.marks),
        element("usedMethods", used),
        element("measuringEquipments", *references) if references else None,
        element("influenceConditions", *conditions) if conditions else None,
        element(
            "results",
            *(_value(value, content) for value in content.values),
            *(result(c.title, quantity(c.title, c.value, "1")) for c in content.application.constants),
            *(_budget(budget, titles[budget.of], content.values[0].unit) for budget in content.budgets),
            *_evidence(measured),
        ),
    )


def _reference(reference: Reference) -> Element:
    against = ", ".join(each.label for each in reference.rests_on)
    chain = f"Calibrated against {against}." if against else f"Stated to be on the {reference.scale} scale."
    certificate = element(
        "certificate",
        words("referral", reference.source_text),
        token("referralID", reference.number),
        element("procedure", "SHA256"),
        element("value", reference.document_sha256),
    )
    percent = reference.uncertainty_percent
    return element(
        "measuringEquipment",
        words("name", reference.name or "–"),
        words(
            "description",
            f"{reference.kind}, for {reference.quantity}",
            wording.calibration_text(reference),
            *wording.reference_values(reference),
            "" if percent is None else f"U = {percent:g} % (k = 2)",
            f"The same calibration as {reference.same_as}." if reference.same_as else chain,
        ),
        certificate if reference.document_sha256 else None,
        id=reference.label,
    )


def _value(value: Value, content: Content) -> Element:
    """Its description holds what a program that takes this quantity alone must not miss."""
    correction_set = content.application.correction_set
    terms = [f"On the {content.scale} scale", content.stated_value]
    terms.append(correction_set and f"only with the correction set {correction_set}")
    expanded = element(
        "si:expandedMU",
        element("si:valueExpandedMU", value.expanded_uncertainty),
        element("si:coverageFactor", f"{value.coverage_factor:g}"),
        element("si:coverageProbability", str(wording.COVERAGE_PROBABILITY)),
    )
    relative = real(value.expanded_percent, "%", tag="relativeUncertaintySingle")
    certified = element(
        "quantity",
        words("name", value.title),
        words("description", "; ".join(filter(None, terms))),
        real(value.value, value.unit, expanded),
        element("relativeUncertainty", relative),
        id=f"value-{value.name}",
        refType="basic_measuredValue",
    )
    return result(
        value.title,
        certified,
        quantity(f"Previous value{wording.previous_source(value)}", value.previous, value.unit),
        quantity("Deviation from the previous value", value.deviation_percent, "%"),
    )


def _budget(budget: Budget, title: str, unit: str) -> Element:
    rows = [
        group(
            row.title,
            words("description", row.origin, f"Distribution: {row.distribution}"),
            quantity("Value", row.value, row.unit),
            quantity("Standard uncertainty", row.standard_uncertainty, row.unit),
            element(
                "quantity",
                words("name", "Sensitivity coefficient"),
                words("noQuantity", f"{row.sensitivity} ({unit}) per ({row.unit})"),
            ),
            quantity("Contribution", row.contribution, unit),
            quantity("Share of the variance", row.share_percent, "%"),
        )
        for row in budget.rows
    ]
    return result(
        f"Uncertainty budget: {title}",
        *rows,
        quantity("Combined standard uncertainty", budget.standard_uncertainty, unit),
        quantity("Effective degrees of freedom", budget.degrees_of_freedom, "1"),
        description=[*budget.notes, *(f"Not in the budget: {text}" for text in budget.not_recorded)],
    )


def _evidence(measured: Measurement) -> Iterator[Element]:
    series = measured.series
    starts = element("dateTimeXMLList", " ".join(each.start.isoformat() for each in series))
    yield result(
        "Series and points",
        quantity("Days with points", measured.days, "1"),
        quantity("Points", measured.points, "1"),
        quantity("Points in the sun", measured.points_in_the_sun, "1"),
        quantity("Series", measured.series_count, "1"),
        quantity("Standard deviation of the series", measured.series_std, _UNIT),
        group("Each series", starts, quantities("Responsivity", [s.responsivity for s in series], _UNIT))
        if series
        else None,
    )
    if response := measured.angular_response:
        columns = {"zenith_deg": ("Solar zenith angle", "°"), "half_width_deg": ("Half width", "°")}
        columns |= {name: (name.capitalize(), _UNIT) for name in ("morning", "afternoon", "both")}
        yield result(
            "Angular response",
            *(
                group(
                    name,
                    *(quantities(t, [getattr(r, key) for r in rows], u) for key, (t, u) in columns.items()),
                )
                for name, rows in (("Table", response.table), ("Bins", response.bins))
                if rows
            ),
            description=[f"{wording.FOR_INFORMATION} NaN means no points."],
        )
    for component in measured.components:
        yield result(
            f"Points and statistics: {component.title}",
            quantity("Points in daylight", component.points_in_daylight, "1"),
            *(
                quantity(f"Removed: {each.title} ({each.rule})", each.points, "1")
                for each in component.removed
            ),
            quantity("Points used", component.points_used, "1"),
            *(
                group(
                    stage.name.capitalize(),
                    quantity("Bias", stage.bias_w_m2, "W/m²"),
                    quantity("Standard deviation", stage.std_w_m2, "W/m²"),
                    quantity("RMSD", stage.rmsd_w_m2, "W/m²"),
                    quantity("Relative bias", stage.bias_percent, "%"),
                    quantity("Relative standard deviation", stage.std_percent, "%"),
                    quantity("Relative RMSD", stage.rmsd_percent, "%"),
                )
                for stage in component.stages
            ),
        )
