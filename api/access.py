"""Who may call the API."""

from typing import Any

from rest_framework import authentication, exceptions, permissions
from rest_framework.request import Request

from accounts.models import ApiToken, Role, User
from accounts.services import use_token


class TokenAuthentication(authentication.BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() not in ("bearer", "token"):
            return None
        if token := use_token(secret.strip()):
            return token.user, token
        raise exceptions.AuthenticationFailed("That token is unknown, expired or revoked.")

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class RolePermission(permissions.BasePermission):
    """A view names its `read_role` and `write_role`. Without a `write_role`, nobody writes."""

    def has_permission(self, request: Request, view: Any) -> bool:
        user = request.user
        if not isinstance(user, User):
            return False
        if not user.has_role(getattr(view, "read_role", Role.TECHNICIAN)):
            raise exceptions.NotFound  # a partner does not learn what exists
        if request.method in permissions.SAFE_METHODS:
            return True
        role = getattr(view, "write_role", None)
        if role is None:
            raise exceptions.MethodNotAllowed(str(request.method))
        if not user.has_role(role):
            raise exceptions.PermissionDenied(f"This needs the role of {role}.")
        if isinstance(request.auth, ApiToken) and request.auth.read_only:
            raise exceptions.PermissionDenied("This token is read-only.")
        return True


def user_of(request: Request) -> User:
    assert isinstance(request.user, User)  # RolePermission has let it in
    return request.user
