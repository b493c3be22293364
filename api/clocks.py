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
from campaigns.models import ClockCorrection, Logger
from campaigns.services import clock_corrections


class ClockCorrectionSerializer(EntrySerializer):
    campaign = serializers.IntegerField(source="logger.campaign_id")

    class Meta:
        model = ClockCorrection
        fields = [
            *("id", "campaign", "logger", "shift_seconds", "start", "end", "drift", "entry", "reason"),
            *ENTRY_FIELDS,
        ]


class NewClockCorrectionSerializer(serializers.Serializer):
    logger = by_id(Logger.objects.all())
    shift_seconds = serializers.FloatField(help_text="Added to the stamps: -27 for a logger 27 s ahead.")
    start = ZonedTime(required=False, allow_null=True, help_text="As the uncorrected clock gives it.")
    end = ZonedTime(required=False, allow_null=True, help_text="As the uncorrected clock gives it.")
    drift = serializers.BooleanField(default=False, help_text="The shift grows from nothing at `start`.")
    reason = serializers.CharField(max_length=2000)


class ClockCorrectionFilter(EntryFilter):
    campaign = IdFilter("logger__campaign")
    logger = IdFilter()


class ClockCorrectionViewSet(Records):
    """Applied to a logger's stamps on reading. Those for the same hours add up."""

    write_role = Role.TECHNICIAN
    queryset = ClockCorrection.objects.select_related("logger", "created_by", "withdrawn_by")
    serializer_class = ClockCorrectionSerializer
    filterset_class = ClockCorrectionFilter

    @extend_schema(request=NewClockCorrectionSerializer, responses={201: ClockCorrectionSerializer})
    def create(self, request: Request) -> Response:
        new = ClockCorrection(**entered(NewClockCorrectionSerializer, request.data))
        correction = clock_corrections.add_correction(correction=new, user=user_of(request))
        return Response(ClockCorrectionSerializer(correction).data, status.HTTP_201_CREATED)

    @extend_schema(request=WithdrawalSerializer, responses=ClockCorrectionSerializer)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        correction = self.get_object()
        clock_corrections.withdraw_correction(
            correction=correction, reason=reason_in(request), user=user_of(request)
        )
        return Response(ClockCorrectionSerializer(correction).data)
