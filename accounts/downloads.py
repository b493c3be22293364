"""Files leave only through here, after a view has checked permission."""

from typing import IO

from django.core.files.storage import default_storage
from django.http import FileResponse, Http404

_ANY_BYTES = "application/octet-stream"


def attachment(content: IO[bytes], file_name: str, content_type: str = _ANY_BYTES) -> FileResponse:
    """Always as an attachment, so that nothing a user uploaded can run as a page of ours."""
    safe_name = "".join(character for character in file_name if character.isprintable())
    return FileResponse(content, as_attachment=True, filename=safe_name, content_type=content_type)


def download(stored_name: str, file_name: str, content_type: str = _ANY_BYTES) -> FileResponse:
    if not stored_name or not default_storage.exists(stored_name):
        raise Http404
    return attachment(default_storage.open(stored_name), file_name, content_type)
