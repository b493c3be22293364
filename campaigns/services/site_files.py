"""A site's photos and documents."""

from collections.abc import Sequence
from pathlib import PurePath

from django.core.files import File
from django.db import transaction

from accounts import audit
from accounts.locks import take_turn
from accounts.models import User
from accounts.storage import new_files, sha256_of
from campaigns.models import Site, SiteFile
from campaigns.services import photos
from campaigns.services.uploads import shown_name
from radiometry.errors import InputError

MOST_FILES = 10
LARGEST_DOCUMENT_MEGABYTES = 50
_PHOTO_SUFFIXES = {".jpg", ".jpeg", ".png", ".webp"}


def add_site_files(*, site: Site, uploads: Sequence[File], caption: str, user: User | None) -> list[SiteFile]:
    """Stores all or none, and gives those that the site did not have yet."""
    if not 1 <= len(uploads) <= MOST_FILES:
        raise InputError(f"Choose 1 to {MOST_FILES} files at a time.")
    checked = [(upload, _checked(upload)) for upload in uploads]
    added = []
    with new_files() as files, transaction.atomic():
        take_turn(site)
        for upload, photo in checked:
            if site.files.filter(sha256=sha256_of(upload), withdrawn_at__isnull=True).exists():
                continue
            stored = photos.stored_fields("sites", upload, photo, files)
            entry = SiteFile(site=site, name=shown_name(upload.name or ""), caption=caption, **stored)
            added.append(audit.add_entry(entry=entry, subject=site, user=user))
    return added


def _checked(upload: File) -> photos.CheckedPhoto | None:
    """None for a document."""
    name = shown_name(upload.name or "")
    if not upload.size:
        raise InputError(f"{name} is empty. Save it again and add it.")
    if PurePath(name).suffix.lower() in _PHOTO_SUFFIXES:
        return photos.check_photos([upload])[0]
    if upload.size > LARGEST_DOCUMENT_MEGABYTES * 10**6:
        raise InputError(f"{name} is larger than {LARGEST_DOCUMENT_MEGABYTES} MB. Send a smaller copy.")
    return None
