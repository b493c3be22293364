from typing import Any

from django import forms

from accounts.editing import DateInput
from calibration.certificates.models import Certificate, CertificateStatus
from calibration.certificates.services import replaceable
from calibration.models import Result


class _CertificateChoice(forms.ModelChoiceField):
    def label_from_instance(self, certificate: Certificate) -> str:
        return f"{certificate.number} ({certificate.method_title})"


class SubmitForm(forms.Form):
    replaces = _CertificateChoice(
        Certificate.objects.none(), label="Supersedes", required=False, empty_label="None"
    )
    replacement_reason = forms.CharField(
        label="Reason for superseding",
        max_length=1000,
        required=False,
        help_text="The customer will read it.",
    )
    recalibration_due = forms.DateField(
        label="Date of recalibration",
        required=False,
        widget=DateInput,
        help_text="Only if the customer asked for one.",
    )
    remarks = forms.CharField(
        max_length=2000, required=False, widget=forms.Textarea, help_text="Printed on the certificate."
    )

    def __init__(self, *args: Any, result: Result, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        standing = replaceable(result)
        self.fields["replaces"].queryset = standing  # type: ignore[attr-defined]
        if not standing:
            del self.fields["replaces"], self.fields["replacement_reason"]
        elif same := next((each for each in standing if each.method == result.run.method), None):
            self.initial["replaces"] = same
            self.fields["replacement_reason"].required = True


class CommentForm(forms.Form):
    comment = forms.CharField(
        max_length=1000, error_messages={"required": "Say in a comment what the engineer should change."}
    )


class SearchForm(forms.Form):
    q = forms.CharField(max_length=200, required=False)
    status = forms.ChoiceField(choices=CertificateStatus.choices, required=False)
