"""The lab's digital signature: PAdES, added to the PDF without changing its pages."""

import io
from pathlib import Path

from django.conf import settings
from django.utils import timezone

from radiometry.errors import InputError


def is_configured() -> bool:
    return bool(settings.SIGNING_KEY_FILE)


def sign(pdf: bytes, *, reason: str) -> bytes:
    """A key that cannot be used stops the issue: a lab that signs never sends an unsigned certificate."""
    # Imported late, as that takes a while and most labs have no key.
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import fields, signers

    try:
        key, password = Path(settings.SIGNING_KEY_FILE).read_bytes(), settings.SIGNING_KEY_PASSWORD.encode()
        signer = signers.SimpleSigner.load_pkcs12_data(key, [], passphrase=password or None)
    except (OSError, ValueError, TypeError, AttributeError):
        raise InputError(
            "The lab's signing key cannot be opened. Check that HELIOCAL_SIGNING_KEY names a PKCS #12 file "
            "with a key and its certificate, and that HELIOCAL_SIGNING_KEY_PASSWORD is its password."
        ) from None
    first, last = signer.signing_cert.not_valid_before, signer.signing_cert.not_valid_after
    if not first <= timezone.now() <= last:
        raise InputError(
            f"The lab's signing key is valid only from {first:%Y-%m-%d} to {last:%Y-%m-%d}. Renew it."
        )
    details = signers.PdfSignatureMetadata(
        field_name="Laboratory", reason=reason, subfilter=fields.SigSeedSubFilter.PADES
    )
    return signers.sign_pdf(IncrementalPdfFileWriter(io.BytesIO(pdf)), details, signer).getvalue()
