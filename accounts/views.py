from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth import views as auth_views
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse, reverse_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from accounts import services
from accounts.access import Request, administrators_only, public, requires
from accounts.editing import edit_page
from accounts.forms import LabForm, OrganisationForm, SetupForm, TokenForm, UserForm
from accounts.models import Lab, Organisation, Role, User
from radiometry.errors import InputError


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
            login(request, user, backend="django.contrib.auth.backends.ModelBackend")
            return redirect("home")
    return render(request, "accounts/setup.html", {"form": form})


@public
def log_in(request: HttpRequest) -> HttpResponseBase:
    if not User.objects.exists():
        return redirect("setup")
    return auth_views.LoginView.as_view(template_name="accounts/login.html")(request)


log_out = requires(Role.PARTNER)(auth_views.LogoutView.as_view())

change_password = requires(Role.PARTNER)(
    auth_views.PasswordChangeView.as_view(
        template_name="form_page.html",
        success_url=reverse_lazy("account"),
        extra_context={"title": "Change your password", "back": reverse_lazy("account")},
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
    user = get_object_or_404(User, pk=user_id) if user_id is not None else User()
    return edit_page(request, UserForm, user, title=str(user) or "Add a person", back=reverse("people"))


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
