"""What the records that are withdrawn, never edited, have in common."""

from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django_filters import rest_framework as filters
from rest_framework import serializers
from rest_framework.request import Request

ENTRY_FIELDS = ("created_at", "created_by", "withdrawn_at", "withdrawn_by", "withdrawal_reason")


class ZonedTime(serializers.DateTimeField):
    def enforce_timezone(self, value: datetime) -> datetime:
        if value.tzinfo is None:
            raise serializers.ValidationError("Give its UTC offset, as in 2025-06-03T09:14:00+01:00.")
        return super().enforce_timezone(value)


def by_id(records: QuerySet[Any], **options: Any) -> Any:
    ids = serializers.IntegerField(min_value=0, max_value=2**63 - 1)
    return serializers.PrimaryKeyRelatedField(queryset=records, pk_field=ids, **options)


class EntrySerializer(serializers.ModelSerializer):
    created_by: Any = serializers.StringRelatedField(allow_null=True)
    withdrawn_by: Any = serializers.StringRelatedField(allow_null=True)


class EntryFilter(filters.FilterSet):
    withdrawn = filters.BooleanFilter("withdrawn_at", lookup_expr="isnull", exclude=True)


class EntryWithdrawalSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=1000)


def entered(serializer_class: type[serializers.Serializer], request: Request) -> dict[str, Any]:
    form = serializer_class(data=request.data)
    form.is_valid(raise_exception=True)
    return dict(form.validated_data)
