"""Keeps other partners out of a certificate's texts: their names and serials, and the lab's files."""

import re
from collections.abc import Sequence

from calibration.certificates import traceability
from calibration.certificates.models import Link
from calibration.models import Result
from instruments.models import Instrument

_FITTED = "Fitted by this lab to "
_STUDY_NAME = re.compile(r"(this lab's (?:simulated )?study \d+), .*(?=\. Valid for )", re.DOTALL)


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
        self._files = [file.name for files in snapshot.files.values() for file in files]
        # A serial such as 8 cannot be told from a count, and identifies nobody.
        self._strangers = [
            key
            for key, pk in ids.items()
            if pk in foreign and key not in self._aliases and not re.fullmatch(r"\d{1,3}", key)
        ]
        self._owners = [name for link in links for name in traceability.foreign_owners(link, customer_id)]

    def reworded(self, text: str) -> str:
        """Without the name of a logger or a study, and with a label for another partner's reference."""
        loggers = _any_of(self._loggers)
        text = re.sub(rf" \({loggers}\)", "", text)
        text = re.sub(rf'(?<=record of ){loggers}(, column ".*")?', "the logger", text, flags=re.DOTALL)
        text = traceability.without_names(_STUDY_NAME.sub(r"\1", text), self._owners)
        aliased = _whole(_any_of(list(self._aliases)))
        text = re.sub(rf'({aliased}) is of the model ".*?", not ', r"\1 is not of the model ", text)
        return re.sub(aliased, lambda match: self._aliases[match[0]], text)

    def may_print(self, warning: str) -> bool:
        """One about a logger begins with its name. Elsewhere that may be a plain word, or a serial."""
        about_a_logger = rf"{_any_of(self._loggers)}: "
        private = _whole(_any_of([*self._strangers, *self._files]))
        return not (re.match(about_a_logger, warning) or re.search(private, warning))


def origin_of_set(origin: str) -> str:
    """A fit's origin names the instruments and campaigns of any owner. Their periods are kept."""
    periods = re.findall(r"\((\d{4}-\d\d-\d\d to \d{4}-\d\d-\d\d)\)", origin)
    if not (origin.startswith(_FITTED) and periods):
        return origin
    kind = "simulated data" if origin.startswith(f"{_FITTED}simulated data of ") else "measurements"
    more = ", among others" if re.search(r"\); and \d+ more", origin) else ""
    entered = "".join(origin.partition(". Entered, not fitted: ")[1:])
    return f"{_FITTED}{kind} of {', '.join(dict.fromkeys(periods))}{more}{entered}"


def _any_of(names: Sequence[str]) -> str:
    if not names:
        return "(?!)"
    return f"(?:{'|'.join(re.escape(name) for name in sorted(names, key=len, reverse=True))})"


def _whole(pattern: str) -> str:
    """Not as a part of a longer name or number."""
    return rf"(?<![\w.-]){pattern}(?![\w-]|\.\d)"
