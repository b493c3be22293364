"""Log lines in UTC, without the secrets that addresses carry."""

import logging
import re
import time

_SECRETS = (
    re.compile(r"(/welcome/[^/\s]+/)[^/\s]+"),  # a link to set a password
    re.compile(r"(/verify/)[^/\s]+"),  # a certificate's code
    re.compile(r"(://[^:/\s@]*:)\S+(?=@)"),  # a password in a server's address
    re.compile(r"\b(hc_)[\w-]{20,}"),  # an API token
)


class Formatter(logging.Formatter):
    def __init__(self) -> None:
        super().__init__(
            "{asctime} {levelname} [{process}] {name}: {message}", "%Y-%m-%dT%H:%M:%SZ", style="{"
        )
        self.converter = time.gmtime

    def format(self, record: logging.LogRecord) -> str:
        text = super().format(record)
        for secret in _SECRETS:
            text = secret.sub(r"\1***", text)
        return text
