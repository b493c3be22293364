from drf_spectacular.utils import extend_schema
from rest_framework import status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Role
from api.access import user_of
from api.base import Records
from api.entries import ENTRY_FIELDS, EntryFilter, EntrySerializer, WithdrawalSerializer, reason_in
from api.fields import ColumnField, by_id, entered
from api.filters import IdFilter
from campaigns.models import Logger, VoltageCalibration
from campaigns.services import equipment


class VoltageCalibrationSerializer(EntrySerializer):
    logger = by_id(Logger.objects.all())
    column = ColumnField(help_text="As it is mapped: the header's name, or a position from 1.")

    class Meta:
        model = VoltageCalibration
        fields = [
            *("id", "logger", "column", "gain", "offset_uv", "reading_accuracy_percent"),
            *("offset_accuracy_uv", "calibrated_on", "certificate_number", *ENTRY_FIELDS),
        ]


class VoltageCalibrationFilter(EntryFilter):
    campaign = IdFilter("logger__campaign")
    logger = IdFilter()


class VoltageCalibrationViewSet(Records):
    """True voltage = gain × logged + offset. A column's newest record that is not withdrawn holds."""

    write_role = Role.TECHNICIAN
    queryset = VoltageCalibration.objects.select_related("created_by", "withdrawn_by")
    serializer_class = VoltageCalibrationSerializer
    filterset_class = VoltageCalibrationFilter

    @extend_schema(responses={201: VoltageCalibrationSerializer})
    def create(self, request: Request) -> Response:
        given = entered(VoltageCalibrationSerializer, request.data)
        entry = VoltageCalibration(**given)
        equipment.add_voltage_calibration(entry=entry, user=user_of(request))
        return Response(VoltageCalibrationSerializer(entry).data, status.HTTP_201_CREATED)

    @extend_schema(request=WithdrawalSerializer, responses=VoltageCalibrationSerializer)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        """The record before it holds again. This one stays on file."""
        entry = self.get_object()
        equipment.withdraw_voltage_calibration(entry=entry, user=user_of(request), reason=reason_in(request))
        return Response(VoltageCalibrationSerializer(entry).data)
