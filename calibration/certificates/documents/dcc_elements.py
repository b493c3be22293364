"""The building blocks of PTB's Digital Calibration Certificate 3.3.0, and of D-SI 2.2.1 within it."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from calibration.certificates.content import Party

NAMESPACES = {"xmlns:dcc": "https://ptb.de/dcc", "xmlns:si": "https://ptb.de/si"}
_UNITS = {
    "1": r"\one",
    "": r"\one",
    "%": r"\percent",
    "°": r"\degree",
    "°C": r"\degreecelsius",
    "hPa": r"\hecto\pascal",
    "m": r"\metre",
    "m/s": r"\metre\second\tothe{-1}",
    "W/m²": r"\watt\metre\tothe{-2}",
    "µV": r"\micro\volt",
    "µV/(W/m²)": r"\micro\volt\watt\tothe{-1}\metre\tothe{2}",
}

Child = Element | str | None


def element(tag: str, *children: Child, **attributes: str) -> Element:
    """A tag without a prefix is the DCC's. A string is its text, and None is left out."""
    made = Element(tag if ":" in tag else f"dcc:{tag}", attributes)
    for child in children:
        if isinstance(child, str):
            made.text = child
        elif child is not None:
            made.append(child)
    return made


def words(tag: str, *texts: str) -> Element | None:
    """Text in English; None where there is none."""
    contents = [element("content", text, lang="en") for text in texts if text]
    return element(tag, *contents) if contents else None


def token(tag: str, text: str) -> Element:
    """The schema refuses an empty string here."""
    return element(tag, text or "–")


def contact(tag: str, party: Party) -> Element:
    country = element("countryCode", party.country) if party.country else None
    location = element("location", country, words("further", party.address or "No address is on record."))
    return element(tag, words("name", party.name or "–"), location)


def identification(issuer: str, name: str, value: str) -> Element:
    return element("identification", element("issuer", issuer), token("value", value), words("name", name))


def statement(name: str, texts: Sequence[str], *more: Child) -> Element | None:
    declaration = words("declaration", *texts)
    return None if declaration is None else element("statement", words("name", name), declaration, *more)


def real(value: float | str, unit: str, uncertainty: Element | None = None, tag: str = "si:real") -> Element:
    if unit not in _UNITS:
        return element("noQuantity", element("content", f"{value} {unit}", lang="en"))
    stated = None if uncertainty is None else element("si:measurementUncertaintyUnivariate", uncertainty)
    return element(tag, element("si:value", str(value)), element("si:unit", _UNITS[unit]), stated)


def quantity(name: str, value: float | None, unit: str) -> Element | None:
    return None if value is None else element("quantity", words("name", name), real(value, unit))


def quantities(name: str, values: Sequence[float | None], unit: str) -> Element:
    """A column of a table. D-SI writes a missing value as NaN."""
    listed = element("si:valueXMLList", " ".join("NaN" if value is None else str(value) for value in values))
    column = element("si:realListXMLList", listed, element("si:unitXMLList", _UNITS[unit]))
    return element("quantity", words("name", name), column)


def group(name: str, *members: Child) -> Element:
    return element("list", words("name", name), *members)


def result(name: str, *data: Child, description: Sequence[str] = ()) -> Element:
    return element("result", words("name", name), words("description", *description), element("data", *data))
