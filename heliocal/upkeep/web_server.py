"""The web server of a lab on one machine."""

import logging
from contextlib import suppress
from typing import Any

from waitress import create_server
from waitress.buffers import OverflowableBuffer
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.utilities import Error

from accounts.storage import is_storage_full
from heliocal.upkeep.faults import STORAGE_FULL, fault_response
from heliocal.wsgi import application
from radiometry.errors import InputError
from radiometry.readers.limits import MAX_FILE_BYTES

logger = logging.getLogger(__name__)


def web_server(port: int) -> Any:
    try:
        server = create_server(
            application,
            host="127.0.0.1",
            port=port,
            threads=8,
            max_request_body_size=MAX_FILE_BYTES + 2**20,
            clear_untrusted_proxy_headers=False,  # only a proxy on this machine can reach the port
        )
    except (OSError, OverflowError, ValueError) as error:
        raise InputError(f"Port {port} cannot be used: {error}. Choose another with --port.") from None
    server.channel_class = _Channel
    return server


class _Body(OverflowableBuffer):
    """Waitress spools an upload before Django sees it, and would hang up without a word on a full disk."""

    found_no_room = False

    def append(self, data: bytes) -> None:
        if self.found_no_room:
            return  # a browser reads no answer until it has sent everything
        try:
            super().append(data)
        except OSError as error:
            if not is_storage_full(error):
                raise
            logger.error("An upload found no room in the temporary folder: %s", error)
            self.found_no_room = True
            with suppress(OSError):
                self.close()
            self.buf, self.strbuf = None, b""


class _NoRoom(Error):
    code = STORAGE_FULL.status

    def __init__(self, path: str, accept: str) -> None:
        self._response = fault_response(STORAGE_FULL, path, accept)

    def to_response(self, ident: str | None = None) -> tuple[str, list[tuple[str, str]], bytes]:
        response = self._response
        return f"{self.code} {response.reason_phrase}", list(response.items()), response.content


class _Parser(HTTPRequestParser):
    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.body_rcv is not None:
            self.body_rcv.buf = _Body(self.adj.inbuf_overflow)

    def received(self, data: bytes) -> int:
        consumed = super().received(data)
        if self.completed and self.body_rcv is not None and self.body_rcv.buf.found_no_room:
            self.error = _NoRoom(self.path, self.headers.get("ACCEPT", ""))
        return consumed


class _Channel(HTTPChannel):
    parser_class = _Parser
