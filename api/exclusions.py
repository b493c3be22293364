from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Role
from api.access import user_of
from api.base import Records
from api.entries import ENTRY_FIELDS, EntryFilter, EntrySerializer, WithdrawalSerializer, reason_in
from api.fields import ZonedTime, by_id, entered
from api.filters import IdFilter
from calibration.review.recomputing import Recomputation, recomputing
from campaigns.models import Campaign, Exclusion
from campaigns.models.logger import QUANTITY_CHOICES
from campaigns.services import exclusions
from instruments.models import Instrument


def _periods(**options: Any) -> serializers.ListField:
    pair = serializers.ListField(child=ZonedTime(), min_length=2, max_length=2)
    return serializers.ListField(child=pair, help_text="Pairs of start and end, both included.", **options)


class ExclusionSerializer(EntrySerializer):
    periods = _periods(read_only=True)

    class Meta:
        model = Exclusion
        fields = ["id", "campaign", "instrument", "quantity", "periods", "reason", *ENTRY_FIELDS]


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
    campaign = by_id(Campaign.objects.all())
    instrument = by_id(
        Instrument.objects.all(),
        required=False,
        allow_null=True,
        help_text="Without one, it holds for all instruments.",
    )
    quantity = serializers.ChoiceField(
        QUANTITY_CHOICES, required=False, allow_blank=True, help_text="Without one, for every channel."
    )
    periods = _periods(min_length=1, max_length=exclusions.MOST_PERIODS)
    reason = serializers.CharField(max_length=exclusions.LONGEST_REASON)


class ExclusionFilter(EntryFilter):
    campaign = IdFilter()
    instrument = IdFilter()
    serial = filters.CharFilter("instrument__serial")
    quantity = filters.ChoiceFilter(choices=QUANTITY_CHOICES)


class ExclusionViewSet(Records):
    """Times that no calibration uses. Recording or withdrawing one recomputes the results it bears on."""

    write_role = Role.ENGINEER
    queryset = Exclusion.objects.select_related("created_by", "withdrawn_by")
    serializer_class = ExclusionSerializer
    filterset_class = ExclusionFilter

    @extend_schema(request=NewExclusionSerializer, responses={201: ChangedExclusionSerializer})
    def create(self, request: Request) -> Response:
        given = entered(NewExclusionSerializer, request.data)
        with recomputing(campaign=given["campaign"], user=user_of(request)) as started:
            exclusion = exclusions.exclude(**given, user=user_of(request))
        return Response(_changed(exclusion, started), status.HTTP_201_CREATED)

    @extend_schema(request=WithdrawalSerializer, responses=ChangedExclusionSerializer)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        """Its times count again. The record stays."""
        exclusion = self.get_object()
        with recomputing(campaign=exclusion.campaign, user=user_of(request)) as started:
            exclusions.withdraw(exclusion=exclusion, user=user_of(request), reason=reason_in(request))
        return Response(_changed(exclusion, started))


def _changed(exclusion: Exclusion, started: Recomputation) -> Any:
    return ChangedExclusionSerializer(exclusion, context={"started": started}).data
