"""Stored files leave only through here, after a view has checked permission."""

from django.core.files.storage import default_storage
from django.http import FileResponse, Http404


def download(
    stored_name: str, file_name: str, content_type: str = "application/octet-stream"
) -> FileResponse:
    """As an attachment, so that nothing a user uploaded can run as a page of ours."""
    if not stored_name or not default_storage.exists(stored_name):
        raise Http404
    safe_name = "".join(character for character in file_name if character.isprintable())
    return FileResponse(
        default_storage.open(stored_name), as_attachment=True, filename=safe_name, content_type=content_type
    )
