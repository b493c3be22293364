"""The broker of a lab on one machine: a folder with a file for each waiting message.

Kombu's SQL transport keeps every message for ever and looks for new ones once a second; its file transport
needs pywin32 on Windows. Jobs survive lost and doubled messages, so this one needs neither locks nor fsync.
"""

import json
import os
import secrets
import time
from contextlib import suppress
from pathlib import Path
from queue import Empty
from typing import Any

from django.conf import settings
from kombu.transport import virtual


class Channel(virtual.Channel):
    def _put(self, queue: str, message: dict[str, Any], **_: Any) -> None:
        draft = _folder(queue) / f"{time.time_ns():020}-{secrets.token_hex(4)}.draft"
        draft.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_text(json.dumps(message), encoding="utf-8")
            draft.replace(draft.with_suffix(".json"))
        finally:
            draft.unlink(missing_ok=True)

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        for path in _waiting(queue):
            with suppress(OSError, ValueError):  # another worker was first, or a power cut emptied it
                content = path.read_bytes()
                path.unlink()
                return json.loads(content)
        raise Empty

    def _size(self, queue: str) -> int:
        return len(_waiting(queue))

    def _purge(self, queue: str) -> int:
        waiting = _waiting(queue)
        for path in waiting:
            path.unlink(missing_ok=True)
        return len(waiting)


class Transport(virtual.Transport):
    Channel = Channel
    driver_type = driver_name = "folder"
    polling_interval = 0.05  # seconds; someone on the review page is waiting


def _folder(queue: str) -> Path:
    return settings.DATA_DIR / "queues" / queue


def _waiting(queue: str) -> list[Path]:
    folder = _folder(queue)
    try:
        return [folder / name for name in sorted(os.listdir(folder)) if name.endswith(".json")]
    except FileNotFoundError:
        return []
