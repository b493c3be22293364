"""Starts Django and Celery, for every way in."""

import os
import warnings


def start_django() -> None:
    import django

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "heliocal.settings")
    # WhiteNoise's finders need no STATIC_ROOT.
    warnings.filterwarnings("ignore", message="No directory at")
    django.setup()
    import heliocal.celery  # noqa: F401  (makes it the app that jobs are sent through)
