"""Starts Django and Celery, for every way in."""

import gc
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def lasting_imports() -> Iterator[None]:
    """Modules are no garbage, yet searching them for it slows the start, the exit and the odd request."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def start_django() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "heliocal.settings")
    # WhiteNoise's finders need no STATIC_ROOT.
    warnings.filterwarnings("ignore", message="No directory at")
    with lasting_imports():
        import django

        django.setup()
        import heliocal.celery  # noqa: F401  (makes it the app that jobs are sent through)
