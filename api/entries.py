"""What the records that are withdrawn, never edited, have in common."""

from typing import Any

from django_filters import rest_framework as filters
from rest_framework import serializers
from rest_framework.request import Request

from api.fields import entered

ENTRY_FIELDS = ("created_at", "created_by", "withdrawn_at", "withdrawn_by", "withdrawal_reason")


class EntrySerializer(serializers.ModelSerializer):
    created_by: Any = serializers.StringRelatedField(allow_null=True)
    withdrawn_by: Any = serializers.StringRelatedField(allow_null=True)


class EntryFilter(filters.FilterSet):
    withdrawn = filters.BooleanFilter("withdrawn_at", lookup_expr="isnull", exclude=True)


class WithdrawalSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=1000)


def reason_in(request: Request) -> str:
    return str(entered(WithdrawalSerializer, request.data)["reason"])
