from datetime import datetime
from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import BaseRouter

from accounts.models import Role
from api.access import user_of
from api.base import Records
from api.filters import IdFilter
from calibration.review.recomputing import Recomputation, recomputing
from campaigns.models import Campaign, Exclusion
from campaigns.models.logger import QUANTITY_CHOICES
from campaigns.services import exclusions
from instruments.models import Instrument


class _ZonedTime(serializers.DateTimeField):
    def enforce_timezone(self, value: datetime) -> datetime:
        if value.tzinfo is None:
            raise serializers.ValidationError("Give its UTC offset, as in 2025-06-03T09:14:00+01:00.")
        return value


def _periods(**options: Any) -> serializers.ListField:
    pair = serializers.ListField(child=_ZonedTime(), min_length=2, max_length=2)
    return serializers.ListField(child=pair, help_text="Pairs of start and end, both included.", **options)


class ExclusionSerializer(serializers.ModelSerializer):
    periods = _periods(read_only=True)
    created_by: Any = serializers.StringRelatedField(allow_null=True)
    withdrawn_by: Any = serializers.StringRelatedField(allow_null=True)

    class Meta:
        model = Exclusion
        fields = [
            *("id", "campaign", "instrument", "quantity", "periods", "reason", "created_at", "created_by"),
            *("withdrawn_at", "withdrawn_by", "withdrawal_reason"),
        ]


class ChangedExclusionSerializer(ExclusionSerializer):
    runs = serializers.SerializerMethodField(help_text="Queued to recompute the results that it bears on.")
    warnings = serializers.SerializerMethodField(help_text="Why a result could not be recomputed.")

    class Meta(ExclusionSerializer.Meta):
        fields = [*ExclusionSerializer.Meta.fields, "runs", "warnings"]

    def get_runs(self, exclusion: Exclusion) -> list[int]:
        return [run.pk for run in self.context["started"].runs]

    def get_warnings(self, exclusion: Exclusion) -> list[str]:
        return list(self.context["started"].refusals)


class NewExclusionSerializer(serializers.Serializer):
    campaign = serializers.PrimaryKeyRelatedField(
        queryset=Campaign.objects.all(), pk_field=serializers.IntegerField()
    )
    instrument = serializers.PrimaryKeyRelatedField(
        queryset=Instrument.objects.all(),
        pk_field=serializers.IntegerField(),
        required=False,
        allow_null=True,
        help_text="Without one, it holds for all instruments.",
    )
    quantity = serializers.ChoiceField(
        QUANTITY_CHOICES, required=False, allow_blank=True, help_text="Without one, for every channel."
    )
    periods = _periods(min_length=1, max_length=exclusions.MOST_PERIODS)
    reason = serializers.CharField(max_length=exclusions.LONGEST_REASON)


class ExclusionWithdrawalSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=exclusions.LONGEST_REASON)


class ExclusionFilter(filters.FilterSet):
    campaign = IdFilter()
    instrument = IdFilter()
    serial = filters.CharFilter("instrument__serial")
    quantity = filters.ChoiceFilter(choices=QUANTITY_CHOICES)
    withdrawn = filters.BooleanFilter("withdrawn_at", lookup_expr="isnull", exclude=True)


class ExclusionViewSet(Records):
    """Times that no calibration uses. Recording or withdrawing one recomputes the results it bears on."""

    write_role = Role.ENGINEER
    queryset = Exclusion.objects.select_related("created_by", "withdrawn_by")
    serializer_class = ExclusionSerializer
    filterset_class = ExclusionFilter

    @extend_schema(request=NewExclusionSerializer, responses={201: ChangedExclusionSerializer})
    def create(self, request: Request) -> Response:
        form = NewExclusionSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        with recomputing(campaign=form.validated_data["campaign"], user=user_of(request)) as started:
            exclusion = exclusions.exclude(**form.validated_data, user=user_of(request))
        return Response(_changed(exclusion, started), status.HTTP_201_CREATED)

    @extend_schema(request=ExclusionWithdrawalSerializer, responses=ChangedExclusionSerializer)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        """Its times count again. The record stays."""
        exclusion, form = self.get_object(), ExclusionWithdrawalSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        with recomputing(campaign=exclusion.campaign, user=user_of(request)) as started:
            exclusions.withdraw(exclusion=exclusion, user=user_of(request), **form.validated_data)
        return Response(_changed(exclusion, started))


def _changed(exclusion: Exclusion, started: Recomputation) -> Any:
    return ChangedExclusionSerializer(exclusion, context={"started": started}).data


def register(router: BaseRouter) -> None:
    router.register("exclusions", ExclusionViewSet, "api-exclusion")
