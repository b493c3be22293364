"""The chain from a certificate up to the WRR, and from a reference down to all that rests on it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import count

from django.db.models import Q, QuerySet

from calibration.certificates.content import Reference
from calibration.certificates.models import Certificate, Link


@dataclass(frozen=True)
class Node:
    """A link in a chain. `link` leads to the lab's records, and is None in what a partner is shown."""

    reference: Reference
    link: Link | None
    above: list["Node"]

    def with_all_above(self) -> list["Node"]:
        return [self, *(each for node in self.above for each in node.with_all_above())]


@dataclass(frozen=True)
class Dependent:
    level: int  # 1 where the reference itself was used
    certificate: Certificate
    link: Link  # through which it rests on the reference


def links_above(certificate_ids: Iterable[int]) -> dict[int, list[Link]]:
    """The links of these certificates and of all that they rest on, by certificate. One query a level."""
    found: dict[int, list[Link]] = {}
    wanted = set(certificate_ids)
    while wanted:
        found |= {pk: [] for pk in wanted}
        links = list(_links().filter(certificate__in=wanted, sets_scale=True))
        for link in links:
            found[link.certificate_id].append(link)
        wanted = {link.rests_on_id for link in links if link.rests_on_id} - set(found)
    return found


def chain(links: Sequence[Link]) -> list[Node]:
    """The tree above a certificate's own links. A certificate that occurs twice is unfolded once."""
    links = [link for link in links if link.sets_scale]
    above = links_above(link.rests_on_id for link in links if link.rests_on_id)
    numbers, unfolded = count(1), dict[int, str]()

    def node(link: Link) -> Node:
        label, parent = f"R{next(numbers)}", link.rests_on_id
        first = unfolded.setdefault(parent, label) if parent else label
        reference = Reference(**link.record | {"label": label, "same_as": "" if first == label else first})
        return Node(
            reference, link, [node(each) for each in above[parent]] if parent and first == label else []
        )

    return [node(link) for link in links]


def chain_of(certificate: Certificate) -> list[Node]:
    return chain(list(_links().filter(certificate=certificate)))


def is_foreign(link: Link, customer_id: int | None) -> bool:
    """Whether it is another partner's instrument, or was when it was certified."""
    owners = {link.instrument.owner_id, link.rests_on.customer_id if link.rests_on else None}
    return bool(owners - {None, customer_id})


def foreign_owners(link: Link, customer_id: int | None) -> list[str]:
    """The names of the other partners behind a link."""
    owner, certificate = link.instrument.owner, link.rests_on
    names = [owner.name] if owner and owner.pk != customer_id else []
    if certificate and certificate.customer_id not in (None, customer_id):
        names.append(certificate.customer_name)
    return names


def without_names(text: str, owners: Sequence[str]) -> str:
    """For a text that ends in "by" and a name: a partner may have calibrated its own instrument."""
    for name in owners:
        text = re.sub(rf"(?<=\bby ){re.escape(name)}(?!\w).*", "its owner", text, flags=re.IGNORECASE)
    return text


def as_printed(node: Node, customer_id: int | None) -> Reference:
    """Another partner's instrument keeps its place, date and uncertainty, but nothing that identifies it."""
    changes: dict[str, object] = {"rests_on": [as_printed(each, customer_id) for each in node.above]}
    if node.link and is_foreign(node.link, customer_id):
        changes |= {"name": "Instrument of another owner", "number": "", "document_sha256": ""}
        changes |= {"responsivity": None, "wrr_factor": None}
        by = without_names(f"by {node.reference.calibrated_by}", foreign_owners(node.link, customer_id))
        changes["calibrated_by"] = by.removeprefix("by ")
    return node.reference.model_copy(update=changes)


def printed_chain(references: Sequence[Reference]) -> list[Node]:
    return [Node(reference, None, printed_chain(reference.rests_on)) for reference in references]


def dependents(start: Q) -> list[Dependent]:
    """Every certificate with a link that meets `start`, and all that rest on those, nearest first."""
    found: dict[int, Dependent] = {}
    links = _links().select_related("certificate").defer("certificate__document")
    for level in count(1):
        known = set(found)
        for link in links.filter(start):
            found.setdefault(link.certificate_id, Dependent(level, link.certificate, link))
        if len(found) == len(known):
            break
        start = Q(rests_on__in=set(found) - known)
    return list(found.values())


def _links() -> QuerySet[Link]:
    related = ("instrument__model", "responsivity", "wrr_factor", "rests_on")
    return Link.objects.select_related(*related).defer("rests_on__document")
