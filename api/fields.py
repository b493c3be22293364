"""Reading what a client sends."""

from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers


class ZonedTime(serializers.DateTimeField):
    default_error_messages = {"overflow": "That is out of range. Times lie between the years 1900 and 2200."}

    def enforce_timezone(self, value: datetime) -> datetime:
        if value.tzinfo is None:
            raise serializers.ValidationError("Give its UTC offset, as in 2025-06-03T09:14:00+01:00.")
        return super().enforce_timezone(value)


@extend_schema_field({"oneOf": [{"type": "string"}, {"type": "integer", "minimum": 1}]})
class ColumnField(serializers.JSONField):
    """A header's name, or a position from 1."""


def by_id(records: QuerySet[Any], **options: Any) -> Any:
    ids = serializers.IntegerField(min_value=0, max_value=2**63 - 1)
    return serializers.PrimaryKeyRelatedField(queryset=records, pk_field=ids, **options)


def entered(serializer_class: type[serializers.Serializer], data: Any, **options: Any) -> dict[str, Any]:
    form = serializer_class(data=data, **options)
    form.is_valid(raise_exception=True)
    return dict(form.validated_data)
