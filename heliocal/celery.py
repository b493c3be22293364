"""The Celery app. `heliocal worker` and `heliocal serve` start its workers."""

import os

from celery import Celery
from kombu.transport import TRANSPORT_ALIASES

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "heliocal.settings")
TRANSPORT_ALIASES["folder"] = "heliocal.upkeep.broker:Transport"

app = Celery("heliocal")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()
