import logging
from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth.forms import (
    AuthenticationForm,
    PasswordChangeForm,
    SetPasswordForm,
    UserCreationForm,
)
from django.utils.crypto import constant_time_compare

from accounts import throttle
from accounts.editing import EditForm
from accounts.models import Lab, Organisation, User
from accounts.services import setup_code

logger = logging.getLogger(__name__)

_PASSWORD_HELP = "At least 8 characters, and not a common one."


class SetupForm(UserCreationForm):
    lab_name = forms.CharField(
        label="Name of the lab", max_length=200, help_text="As certificates will give it."
    )
    code = forms.CharField(label="Set-up code", help_text="The server prints it when it starts.")
    field_order = ["lab_name", "code"]

    class Meta:
        model = User
        fields = ["username"]
        help_texts = {"username": ""}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["username"].widget.attrs.pop("autofocus", None)
        self.fields["password1"].help_text, self.fields["password2"].help_text = _PASSWORD_HELP, ""
        if not settings.PUBLIC_URL:
            del self.fields["code"]

    def clean_code(self) -> None:
        if not constant_time_compare(self.cleaned_data["code"], setup_code()):
            raise forms.ValidationError("That is not the code.")


class LoginForm(AuthenticationForm):
    def clean(self) -> dict[str, Any]:
        if self.errors or self.request is None:
            return self.cleaned_data
        name, address = self.cleaned_data["username"], throttle.client_address(self.request)
        if not throttle.admit(purpose="login", name=name, address=address):
            logger.warning("Login from %s refused: too many failures", address)
            raise forms.ValidationError(
                f"Too many wrong passwords for this name. Try again in {throttle.WINDOW_MINUTES} minutes, "
                "or ask the lab's administrator for a link to set a new one.",
                code="throttled",
            )
        try:
            cleaned = super().clean()
        except forms.ValidationError:
            logger.warning("Login from %s failed", address)  # what was typed as the name may be a password
            raise
        throttle.forget(purpose="login", name=name, address=address)
        logger.info("User %s logged in from %s", self.get_user().pk, address)
        return cleaned


class ForgottenPasswordForm(forms.Form):
    email = forms.EmailField(label="Your e-mail address", max_length=254)


class ChoosePasswordForm(SetPasswordForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["new_password1"].help_text, self.fields["new_password2"].help_text = _PASSWORD_HELP, ""


class ChangePasswordForm(ChoosePasswordForm, PasswordChangeForm):
    pass


class UserForm(EditForm):
    class Meta:
        model = User
        fields = [
            "username",
            "first_name",
            "last_name",
            "email",
            "role",
            "organisation",
            "is_superuser",
            "is_active",
        ]
        labels = {"is_superuser": "Administrator", "is_active": "May log in"}
        help_texts = {
            "username": "",
            "role": "Technicians log campaigns, engineers also calibrate, approvers also issue certificates.",
            "organisation": "For partners only: they see its instruments and certificates, and nothing else.",
            "is_superuser": "Manages people, partners and the lab's details.",
            "is_active": "",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if isinstance(choice := self.fields.get("organisation"), forms.ModelChoiceField):
            choice.empty_label = "None: one of the lab's staff"

    def clean(self) -> None:
        super().clean()
        others = User.objects.filter(is_superuser=True, is_active=True).exclude(pk=self.instance.pk)
        stays = self.cleaned_data.get("is_superuser") and self.cleaned_data.get("is_active")
        if self.instance.is_superuser and not stays and not others.exists():
            raise forms.ValidationError("The lab needs an administrator. Appoint another first.")


class OrganisationForm(EditForm):
    class Meta:
        model = Organisation
        fields = ["name", "country", "address"]


class LabForm(EditForm):
    class Meta:
        model = Lab
        fields = ["name", "certificate_prefix", "country", "address", "allows_self_approval"]
        labels = {"allows_self_approval": "An approver may approve their own submission"}
        help_texts = {"certificate_prefix": "The start of each certificate's number."}


class TokenForm(forms.Form):
    name = forms.CharField(max_length=100, label="What it is for")
    valid_days = forms.TypedChoiceField(
        label="Expires after",
        coerce=int,
        initial=365,
        choices=[(30, "30 days"), (90, "90 days"), (365, "a year")],
    )
    may_write = forms.BooleanField(required=False, label="May also upload and make changes, within your role")

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not user.is_lab_staff:
            del self.fields["may_write"]
