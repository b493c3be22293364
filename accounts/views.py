from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth import views as auth_views
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.hashers import make_password
from django.core.exceptions import NON_FIELD_ERRORS
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse, reverse_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from accounts import recovery, services, throttle
from accounts.access import Request, administrators_only, public, requires
from accounts.forms import (
    ChangePasswordForm,
    ChoosePasswordForm,
    ForgottenPasswordForm,
    LabForm,
    LoginForm,
    OrganisationForm,
    SetupForm,
    TokenForm,
    UserForm,
)
from accounts.models import Lab, Organisation, Role, User
from accounts.pages import edit_page
from radiometry.errors import InputError

_BACKEND = "django.contrib.auth.backends.ModelBackend"


@public
def setup(request: HttpRequest) -> HttpResponse:
    if User.objects.exists():
        return redirect("login")
    form = SetupForm(request.POST or None)
    if form.is_valid():
        try:
            user = services.found_lab(
                lab_name=form.cleaned_data["lab_name"], administrator=form.save(commit=False)
            )
        except InputError as error:
            form.add_error(None, str(error))
        else:
            login(request, user, backend=_BACKEND)
            return redirect("home")
    return render(request, "accounts/setup.html", {"form": form})


@public
def log_in(request: HttpRequest) -> HttpResponseBase:
    if not User.objects.exists():
        return redirect("setup")
    return _LoginView.as_view(extra_context={"sends_mail": bool(settings.EMAIL_HOST)})(request)


class _LoginView(auth_views.LoginView):
    template_name = "accounts/login.html"
    form_class = LoginForm

    def form_invalid(self, form: AuthenticationForm) -> HttpResponse:
        response = super().form_invalid(form)
        if form.has_error(NON_FIELD_ERRORS, "throttled"):
            response.status_code, response["Retry-After"] = 429, throttle.WINDOW_MINUTES * 60
        return response


@public
def forgotten_password(request: HttpRequest) -> HttpResponse:
    form, sends_mail = ForgottenPasswordForm(request.POST or None), bool(settings.EMAIL_HOST)
    if is_asked := sends_mail and form.is_valid():
        recovery.mail_password_links(
            email=form.cleaned_data["email"],
            lab_url=_lab_url(request),
            client_address=throttle.client_address(request),
        )
    context = {"form": form, "sends_mail": sends_mail, "is_asked": is_asked}
    return render(request, "accounts/forgotten.html", context)


def _lab_url(request: HttpRequest) -> str:
    return settings.PUBLIC_URL or request.build_absolute_uri("/").rstrip("/")


log_out = requires(Role.PARTNER)(auth_views.LogoutView.as_view())

change_password = requires(Role.PARTNER)(
    auth_views.PasswordChangeView.as_view(
        form_class=ChangePasswordForm,
        template_name="form_page.html",
        success_url=reverse_lazy("account"),
        extra_context={"title": "Change your password", "back": reverse_lazy("account")},
    )
)


choose_password = public(
    auth_views.PasswordResetConfirmView.as_view(
        form_class=ChoosePasswordForm,
        template_name="accounts/set_password.html",
        post_reset_login=True,
        post_reset_login_backend=_BACKEND,
        success_url=reverse_lazy("home"),
    )
)


@requires(Role.PARTNER)
@never_cache
def account(request: Request) -> HttpResponse:
    form, secret = TokenForm(request.POST or None, user=request.user), None
    if form.is_valid():
        secret = services.create_token(
            user=request.user,
            name=form.cleaned_data["name"],
            read_only=not form.cleaned_data.get("may_write"),
            valid_days=form.cleaned_data["valid_days"],
        )
        form = TokenForm(user=request.user)
    context = {"form": form, "secret": secret, "tokens": request.user.tokens.all()}
    return render(request, "accounts/account.html", context)


@requires(Role.PARTNER)
@require_POST
def revoke_token(request: Request, token_id: int) -> HttpResponse:
    token = get_object_or_404(request.user.tokens, pk=token_id)
    services.revoke_token(token=token, user=request.user)
    messages.success(request, f"Revoked the token {token}.")
    return redirect("account")


@administrators_only
def people(request: Request) -> HttpResponse:
    context = {
        "people": User.objects.select_related("organisation"),
        "organisations": Organisation.objects.all(),
    }
    return render(request, "accounts/people.html", context)


@administrators_only
def edit_user(request: Request, user_id: int | None = None) -> HttpResponse:
    is_new = user_id is None
    person = User(password=make_password(None)) if is_new else get_object_or_404(User, pk=user_id)
    title = "Invite a person" if is_new else str(person)
    form = UserForm(request.POST or None, instance=person)
    if form.is_valid() and form.save_audited(user=request.user):
        return _invitation(request, person) if is_new else redirect("people")
    context = {
        "form": form,
        "title": title,
        "back": reverse("people"),
        "submit": "Invite" if is_new else "Save",
    }
    return render(request, "accounts/person.html", context)


@administrators_only
@require_POST
def invite(request: Request, user_id: int) -> HttpResponse:
    return _invitation(request, get_object_or_404(User, pk=user_id, is_active=True))


def _invitation(request: Request, person: User) -> HttpResponse:
    link = _lab_url(request) + services.password_path(person=person, user=request.user)
    body = f"Your username is {person.username}. Choose your password here:\n{link}"
    context = {"person": person, "link": link, "body": body, "days": settings.PASSWORD_RESET_TIMEOUT // 86400}
    return render(request, "accounts/invitation.html", context)


@administrators_only
def edit_organisation(request: Request, organisation_id: int | None = None) -> HttpResponse:
    partner = (
        get_object_or_404(Organisation, pk=organisation_id) if organisation_id is not None else Organisation()
    )
    return edit_page(
        request, OrganisationForm, partner, title=partner.name or "Add a partner", back=reverse("people")
    )


@administrators_only
def edit_lab(request: Request) -> HttpResponse:
    return edit_page(request, LabForm, Lab.current(), title="The lab's details", back=reverse("people"))
