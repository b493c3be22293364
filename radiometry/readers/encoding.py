"""From bytes to text, and the names of files that are not text."""

import codecs
import re

from radiometry.errors import InputError

_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_USE_LOGGER_FILE = "Use the text file or workbook that the logger's software wrote."
_NOT_TABLES = (
    (
        rb'"?TOB[123]"?,',
        "a Campbell binary (TOB) file",
        "Convert it to TOA5 with CardConvert in LoggerNet or PC400.",
    ),
    (rb"%PDF-", "a PDF document", _USE_LOGGER_FILE),
    (rb"\x89PNG", "a PNG image", _USE_LOGGER_FILE),
    (rb"\xff\xd8\xff", "a JPEG image", _USE_LOGGER_FILE),
    (rb"GIF8[79]a|II\*\0|MM\0\*|BM....\0\0\0\0|RIFF....WEBP|....ftyp", "an image or video", _USE_LOGGER_FILE),
    (
        rb"\xd0\xcf\x11\xe0",
        "an old (.xls) or password-protected Office file",
        "Save it as .xlsx without a password, or as CSV.",
    ),
    (rb"PK\x03\x04|PK\x05\x06", "a zip archive", "Unpack it and use the files inside."),
    (
        rb"7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|\x1f\x8b|.{257}ustar",
        "an archive of a kind that is not read",
        "Unpack it, or pack the files as zip.",
    ),
    (rb"PAR1\x15|\x89HDF|CDF[\x01\x02]|SQLite format", "a binary data file", "Export it as CSV."),
    (rb"(?i:\s*<(\?xml|!doctype|html))", "a web page or an XML document", "Export the data as CSV."),
    (rb'\s*(\[\s*)?\{\s*"', "a JSON document", "Export the data as CSV."),
)
_ESCAPED_AS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_CONTROL_BYTES = re.compile(rb"[\x01-\x08\x0e-\x19]")


def refuse_other_kinds(start: bytes, name: str) -> None:
    """Raise where the first bytes are those of something other than a table in text."""
    for signature, kind, remedy in _NOT_TABLES:
        if re.match(signature, start, re.DOTALL):
            raise InputError(f"{name} is {kind}, not a table of text. {remedy}")
    if wide_encoding(start) is None and len(_CONTROL_BYTES.findall(start)) > max(4, len(start) // 25):
        raise InputError(f"{name} is a binary file, not a table of text. {_USE_LOGGER_FILE}")


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark or by the zero in every other byte."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    pairs = len(start) // 2
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if pairs >= 2 and max(even, odd) > 0.6 * pairs and min(even, odd) < 0.3 * pairs:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def decoder_for(start: bytes, encoding: str | None) -> codecs.IncrementalDecoder | None:
    """The decoder that the file or the user names; None leaves it to `decode_narrow`."""
    if start.startswith(codecs.BOM_UTF8):
        return None
    chosen = wide_encoding(start) or encoding
    if chosen is None:
        return None
    try:
        b"text".decode(chosen, "replace")  # refuses codecs that are not for text, too
        start.decode(chosen, "replace")
        decoder = codecs.getincrementaldecoder(chosen)
        decoder("replace").decode(start)
    except (LookupError, ValueError):
        raise InputError(
            f'"{chosen}" is not an encoding of this file. Use a name such as "utf-8" or "windows-1250".'
        ) from None
    return decoder("replace")


def decode_narrow(data: bytes) -> str:
    """UTF-8, with any other byte as Windows-1252: files joined or edited by hand hold both."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode(errors="surrogateescape").translate(_ESCAPED_AS_1252)


def decode_text(data: bytes) -> str:
    """Text saved as UTF-8, UTF-16, UTF-32 or Windows-1252, without its mark and with "\\n" line ends."""
    encoding = wide_encoding(data[:4096])
    text = data.decode(encoding, "replace") if encoding else decode_narrow(data)
    return re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff"))
