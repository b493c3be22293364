"""The demo's logins. Each is named after its role, and has a random password."""

import secrets

from accounts.models import Organisation, Role, User
from accounts.services import create_token

Access = dict[str, dict[str, str]]

_PEOPLE = {
    "engineer": (Role.ENGINEER, None),
    "technician": (Role.TECHNICIAN, None),
    "approver": (Role.APPROVER, None),
    "partner": (Role.PARTNER, "Simulated partner A"),
    "other_partner": (Role.PARTNER, "Simulated partner B"),
}


def create_people() -> dict[str, User]:
    return {
        name: User.objects.create_user(
            name,
            role=role,
            is_superuser=role == Role.APPROVER,
            organisation=Organisation.objects.create(name=partner) if partner else None,
        )
        for name, (role, partner) in _PEOPLE.items()
    }


def grant_access() -> Access:
    """Give everyone a new password and token."""
    access = {}
    for name in _PEOPLE:
        user, password = User.objects.get(username=name), secrets.token_urlsafe(9)
        user.set_password(password)
        user.save()
        token = create_token(user=user, name="Demo", read_only=False, valid_days=None)
        access[name] = {"username": name, "password": password, "token": token}
    return access
