"""The Celery app: `celery -A heliocal worker`, which `heliocal worker` starts."""

import os
import threading
from typing import Any

from celery import Celery
from celery.signals import worker_ready

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "heliocal.settings")

app = Celery("heliocal")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()


@worker_ready.connect
def _watch_for_lost_jobs(**_: Any) -> None:
    from campaigns.jobs import recover_jobs_forever

    threading.Thread(target=recover_jobs_forever, daemon=True).start()
