import hashlib
import secrets
from datetime import timedelta

from django.contrib.auth.tokens import default_token_generator
from django.db import IntegrityError, transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.http import urlsafe_base64_encode

from accounts import audit
from accounts.models import ApiToken, Lab, Role, User
from radiometry.errors import InputError

PARTNER_TOKEN_MAX_DAYS = 365
_LAST_USE_RESOLUTION = timedelta(minutes=5)  # so that reading through the API seldom writes


def setup_code() -> str:
    """Proof, on a lab that other machines reach, that whoever sets it up can read the server's output."""
    return salted_hmac("heliocal.setup", "administrator").hexdigest()[:12]


def found_lab(*, lab_name: str, administrator: User) -> User:
    """Create the lab and its first user. The lab's fixed key lets only one of two attempts through."""
    administrator.role, administrator.is_superuser = Role.APPROVER, True
    try:
        with transaction.atomic():
            lab = Lab.objects.create(pk=1, name=lab_name)
            administrator.save()
            audit.record(subject=lab, user=administrator, action=f"Set up the lab {lab_name}")
    except IntegrityError:
        raise InputError("This lab has been set up already.") from None
    return administrator


def password_path(*, person: User, user: User | None) -> str:
    """Where the person can choose a password, once. It invites a newcomer and replaces a forgotten one."""
    audit.record(subject=person, user=user, action="Made a link to set the password")
    encoded_id = urlsafe_base64_encode(str(person.pk).encode())
    return reverse("password-choose", args=[encoded_id, default_token_generator.make_token(person)])


@transaction.atomic
def create_token(*, user: User, name: str, read_only: bool, valid_days: int | None) -> str:
    """The secret, which cannot be shown again. A partner's token is read-only and expires."""
    if not user.is_lab_staff:
        read_only, valid_days = True, min(valid_days or PARTNER_TOKEN_MAX_DAYS, PARTNER_TOKEN_MAX_DAYS)
    secret = f"hc_{secrets.token_urlsafe(32)}"
    expires_at = timezone.now() + timedelta(days=valid_days) if valid_days else None
    user.tokens.create(
        name=name, sha256=_hashed(secret), hint=secret[:7], read_only=read_only, expires_at=expires_at
    )
    audit.record(subject=user, user=user, action=f"Made the API token {name}")
    return secret


@transaction.atomic
def revoke_token(*, token: ApiToken, user: User) -> None:
    if ApiToken.objects.filter(pk=token.pk, revoked_at__isnull=True).update(revoked_at=timezone.now()):
        audit.record(subject=token.user, user=user, action=f"Revoked the API token {token.name}")


def use_token(secret: str) -> ApiToken | None:
    """The valid token with this secret."""
    token = (
        ApiToken.objects.select_related("user").filter(sha256=_hashed(secret), user__is_active=True).first()
    )
    if token is None or not token.is_valid:
        return None
    now = timezone.now()
    if token.last_used_at is None or now - token.last_used_at > _LAST_USE_RESOLUTION:
        ApiToken.objects.filter(pk=token.pk).update(last_used_at=now)
    return token


def _hashed(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()
