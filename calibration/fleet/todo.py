"""What the fleet asks of Home: at most three lines, however large it is."""

from django.template.defaultfilters import pluralize
from django.urls import reverse

from accounts.models import User
from accounts.todo import Todo
from calibration.fleet import due, findings
from calibration.fleet.models import Finding
from instruments.models import Instrument

_WHERE = "Instruments"


def fleet_todos(user: User) -> list[Todo]:
    instruments, url, todos = Instrument.objects.visible_to(user), reverse("instruments"), []
    now, by_soon = (due.due_within(instruments, days).count() for days in (0, due.SOON_DAYS))
    if now:
        text = f"{now} instrument{pluralize(now, ' is,s are')} due for calibration."
        todos.append(Todo(_WHERE, text, "Show", f"{url}?due=now"))
    if soon := by_soon - now:
        text = f"{soon} instrument{pluralize(soon, ' falls,s fall')} due within {due.SOON_DAYS} days."
        todos.append(Todo(_WHERE, text, "Show", f"{url}?due=soon"))
    if user.is_engineer:
        findings.refresh()
        if count := Finding.objects.open().filter(is_published=False).count():
            text = f"{count} finding{pluralize(count)} in the histories {pluralize(count, 'is,are')} open."
            todos.append(Todo(_WHERE, text, "Look into", reverse("findings")))
    return todos
