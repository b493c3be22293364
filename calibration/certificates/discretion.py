"""Keeps other partners out of a certificate's texts: their serials, and the names of files and loggers."""

import re
from collections.abc import Sequence

from calibration.certificates import traceability
from calibration.certificates.models import Link
from calibration.models import Result
from instruments.models import Instrument


class Discretion:
    def __init__(
        self,
        result: Result,
        links: Sequence[Link],
        chain: Sequence[traceability.Node],
        customer_id: int | None,
    ) -> None:
        snapshot = result.run.snapshot
        ids = snapshot.instrument_ids
        owners = Instrument.objects.filter(pk__in=ids.values()).values_list("pk", "owner")
        foreign = {pk for pk, owner_id in owners if owner_id not in (None, customer_id)}
        foreign |= {link.instrument_id for link in links if traceability.is_foreign(link, customer_id)}
        labels = {node.link.instrument_id: node.reference.label for node in reversed(chain) if node.link}
        self._aliases = {
            key: labels.get(ids[key], "another owner's instrument")
            for key in result.run.calibration.references
            if ids[key] in foreign
        }
        self._loggers = list(snapshot.files)
        files = [file.name for files in snapshot.files.values() for file in files]
        self._private = _any_of([*(key for key, pk in ids.items() if pk in foreign), *files, *self._loggers])

    def reworded(self, text: str) -> str:
        """A budget's text without the logger's name, and with a label for another partner's reference."""
        loggers = _any_of(self._loggers)
        text = re.sub(rf" \({loggers}\)", "", text)
        text = re.sub(rf'(?<=record of ){loggers}(, column ".*")?', "the logger", text, flags=re.DOTALL)
        if not self._aliases:
            return text
        return re.sub(_whole(_any_of(list(self._aliases))), lambda match: self._aliases[match[0]], text)

    def may_print(self, text: str) -> bool:
        return not re.search(_whole(self._private), text)


def _any_of(names: Sequence[str]) -> str:
    return f"(?:{'|'.join(re.escape(name) for name in sorted(names, key=len, reverse=True))})"


def _whole(pattern: str) -> str:
    """Not as a part of a longer name or number."""
    return rf"(?<![\w.-]){pattern}(?![\w-]|\.\d)"
