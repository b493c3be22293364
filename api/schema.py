"""What the OpenAPI document says beyond the serializers."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema

_ERROR = {
    "type": "object",
    "required": ["detail"],
    "properties": {"detail": {"type": "string"}, "fields": {"type": "object"}},
}
_ERRORS = {
    "400": "Bad input; `detail` names the cause.",
    "401": "No valid token.",
    "403": "Not allowed for this role or token.",
    "404": "It does not exist, or is not yours to see.",
}
_OF_A_BODY = {"415": "The body's Content-Type is not one that this call takes."}


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = "api.access.TokenAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": "Make a token on your account page."}


class Schema(AutoSchema):
    """A view lists further answers in `own_errors`, by HTTP method and status."""

    def get_operation(self, *args: Any, **kwargs: Any) -> dict[str, Any] | None:
        operation = super().get_operation(*args, **kwargs)
        if operation is None:
            return None
        errors = _ERRORS | getattr(self.view, "own_errors", {}).get(self.method, {})
        for status, description in (errors | (_OF_A_BODY if "requestBody" in operation else {})).items():
            error = {"description": description, "content": {"application/json": {"schema": _ERROR}}}
            operation["responses"].setdefault(status, error)
        return operation
