"""What to look at when choosing and keeping a site, after Wilbert et al. (2023), chapters 3 to 5."""

from collections.abc import Mapping
from dataclasses import dataclass

from django.db import transaction

from accounts import audit
from accounts.models import User
from campaigns.models import CheckState, Site, SiteCheck
from radiometry.errors import InputError


@dataclass(frozen=True)
class Item:
    title: str
    asks: str
    section: str


GROUPS = {
    "Siting": {
        "ground": Item("Ground", "A level plot of 10 × 10 m or more, best with 25 × 25 m clear.", "3.1"),
        "obstacles": Item(
            "Obstacles",
            "Each stands at least ten times as far away as it rises above the sensors. "
            "What cannot be avoided is in the horizon profile.",
            "3.2",
        ),
        "stray_light": Item("Stray light", "No lamp or reflecting surface shines on the sensors.", "3.2"),
        "masts": Item(
            "Masts and lines",
            "Masts stand away from the noon sun, no guy wire shades a sensor, no power line crosses.",
            "3.1, 3.3",
        ),
        "surroundings": Item(
            "Surroundings",
            "No more dust, smoke, flooding, drifting snow or fast growth than in the area it stands for.",
            "3.4",
        ),
        "access": Item(
            "Access", "Staff get there easily, others do not. A fence ends below the sensors.", "3.1, 3.5"
        ),
    },
    "Installation": {
        "power": Item("Power", "A battery lasts until someone can mend a failed supply.", "4.1"),
        "grounding": Item("Grounding", "Earthed against lightning and shielded, with no ground loop.", "4.2"),
        "transfer": Item("Data transfer", "Data arrives by itself, at least once a day.", "4.3"),
        "weather": Item(
            "Weather and animals",
            "Parts stand the site's heat, cold, wind and UV. Nothing invites birds, insects or gnawing.",
            "3.2, 4.4",
        ),
        "documents": Item(
            "Documents",
            "Layout, wiring, the list of sensors and photos of the whole horizon are on file.",
            "4.5",
        ),
    },
    "Maintenance": {
        "cleaning": Item(
            "Cleaning", "Often enough that dirt never costs over 1 to 2 %, and logged each time.", "5.3"
        ),
        "levelling": Item(
            "Levelling", "Within 0.1° by a separate spirit level, checked about once a month.", "5.4"
        ),
        "shadowband": Item("Shadowband", "At rest it points to the true pole, within about 5°.", "5.4"),
        "clock": Item("Logger clock", "Synchronised automatically, with no daylight saving.", "5.5"),
        "battery": Item("Backup battery", "Tested about every six months.", "5.2"),
        "screening": Item("Screening", "Someone looks at the data on every working day.", "5.6"),
        "logbook": Item(
            "Logbook", "The keeper has written instructions, and logs each event with its time.", "5.1, 5.7"
        ),
    },
}
ITEMS = {key: item for items in GROUPS.values() for key, item in items.items()}


def latest_checks(site: Site) -> dict[str, SiteCheck]:
    checks = site.checks.filter(withdrawn_at__isnull=True).select_related("created_by")
    return {check.item: check for check in checks}


@transaction.atomic
def record_checks(*, site: Site, findings: Mapping[str, tuple[str, str]], user: User | None) -> None:
    """`findings` holds the state and the note by item. Other items keep their last check."""
    if not findings:
        raise InputError("Choose a state for at least one item.")
    before, changes = latest_checks(site), []
    for key, (state, note) in findings.items():
        if key not in ITEMS or state not in CheckState.values:
            raise InputError(f"The checklist has no item “{key}” with the state “{state}”.")
        check = site.checks.create(item=key, state=state, note=note, created_by=user)
        changes.append((ITEMS[key].title, _in_words(before.get(key)), _in_words(check)))
    audit.record(subject=site, user=user, action="Went through the checklist", changes=changes)


def _in_words(check: SiteCheck | None) -> str:
    return f"{check.get_state_display()}{f' ({check.note})' if check.note else ''}" if check else ""
