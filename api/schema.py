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


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = "api.access.TokenAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": "Make a token on your account page."}


class Schema(AutoSchema):
    def get_operation(self, *args: Any, **kwargs: Any) -> dict[str, Any] | None:
        operation = super().get_operation(*args, **kwargs)
        for status, description in _ERRORS.items() if operation else ():
            error = {"description": description, "content": {"application/json": {"schema": _ERROR}}}
            operation["responses"].setdefault(status, error)  # type: ignore[index]
        return operation
