"""Forms that audit what they change, and never overwrite what someone else saved meanwhile."""

from typing import Any

from django import forms
from django.db import transaction
from django.db.models import Model

from accounts import audit
from accounts.models import Editable, User


class DateInput(forms.DateInput):
    input_type = "date"

    def __init__(self) -> None:
        super().__init__(format="%Y-%m-%d")


class ManyFilesInput(forms.FileInput):
    allow_multiple_selected = True


class ReasonForm(forms.Form):
    reason = forms.CharField(max_length=1000)


class EditForm(forms.ModelForm):
    """For an Editable."""

    seen_revision = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["seen_revision"] = self.instance.revision

    def save_audited(self, *, user: User, subject: Model | None = None) -> bool:
        """False where someone else changed the record meanwhile. The form then says how."""
        record: Editable = self.instance
        with transaction.atomic():
            stored = type(record)._default_manager.select_for_update().filter(pk=record.pk).first()
            changes = differences(stored, record, list(self.fields)) if stored else []
            if stored and changes and stored.revision != (self.cleaned_data["seen_revision"] or 0):
                self._report_conflict(stored, changes)
                return False
            record.revision = stored.revision + bool(changes) if stored else 0
            self.save()
            if changes or not stored:
                action = f"{'Changed' if stored else 'Added'} {record._meta.verbose_name} {record}"
                audit.record(subject=subject or record, user=user, action=action, changes=changes)
        return True

    def _report_conflict(self, stored: Editable, changes: list[tuple[str, str, str]]) -> None:
        theirs = "; ".join(f"{label} is now “{before}”" for label, before, _ in changes)
        self.add_error(
            None,
            f"Someone else saved this while you were editing: {theirs}. "
            "Your entries are below; save again to use them.",
        )
        self.data = self.data.copy()  # type: ignore[attr-defined]
        self.data[self.add_prefix("seen_revision")] = stored.revision


def differences(before: Model, after: Model, names: list[str]) -> list[tuple[str, str, str]]:
    """(field, before, after) for each named field that differs."""
    return [
        (str(field.verbose_name), _shown(before, field.name), _shown(after, field.name))
        for field in before._meta.fields
        if field.name in names and field.value_from_object(before) != field.value_from_object(after)
    ]


def _shown(record: Model, name: str) -> str:
    value = getattr(record, name)
    return "" if value is None else str(value)
