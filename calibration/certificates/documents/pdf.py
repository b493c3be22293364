"""The certificate as PDF/A-3, with its DCC embedded. No font of the machine is used."""

import io
import json
from functools import cache
from importlib.resources import files
from pathlib import Path

import segno
import typst

from calibration.certificates.content import Content
from calibration.certificates.documents.plots import Plots
from calibration.certificates.documents.sheet import sheet


def make_pdf(content: Content, plots: Plots, dcc: bytes) -> bytes:
    inputs = {
        "sheet": printable(json.dumps(sheet(content, plots), ensure_ascii=False)),
        "dcc": dcc.decode(),
        "qr": _qr_code(content.issue.verification_url) if content.issue else "",
    }
    template = Path(__file__).with_name("certificate.typ")
    return typst.compile(template, sys_inputs=inputs, font_paths=fonts(), pdf_standards="a-3b")


def _qr_code(url: str) -> str:
    svg = io.BytesIO()
    segno.make_qr(url, error="m").save(svg, kind="svg", border=0, omitsize=True)
    return svg.getvalue().decode()


def _fallback_font() -> str:
    """DejaVu Sans has the European scripts that Libertinus lacks, such as Armenian and Georgian."""
    return str(files("matplotlib") / "mpl-data" / "fonts" / "ttf" / "DejaVuSans.ttf")


@cache
def fonts() -> typst.Fonts:
    folder = str(Path(_fallback_font()).parent)
    return typst.Fonts(include_system_fonts=False, font_paths=[folder])


@cache
def _covered() -> frozenset[int]:
    from matplotlib.ft2font import FT2Font

    private_use = range(0xE000, 0xF900)
    return frozenset(code for code in FT2Font(_fallback_font()).get_charmap() if code not in private_use)


def printable(text: str) -> str:
    """PDF/A forbids a missing glyph, so such a character is named. The JSON and the DCC keep it."""
    missing = {code: f"[U+{code:04X}]" for code in set(map(ord, text)) - _covered()}
    return text.translate(missing)
