from math import isfinite
from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import BaseRouter

from accounts.models import Role
from api.access import user_of
from api.base import Records
from api.filters import IdFilter
from campaigns.models import Logger, VoltageCalibration
from campaigns.services import equipment


@extend_schema_field({"oneOf": [{"type": "string"}, {"type": "integer"}]})
class _Column(serializers.JSONField):
    pass


class VoltageCalibrationSerializer(serializers.ModelSerializer):
    logger = serializers.PrimaryKeyRelatedField(
        queryset=Logger.objects.all(), pk_field=serializers.IntegerField()
    )
    column = _Column(help_text="As it is mapped: the header's name, or a position from 1.")
    created_by: Any = serializers.StringRelatedField(allow_null=True)
    withdrawn_by: Any = serializers.StringRelatedField(allow_null=True)

    class Meta:
        model = VoltageCalibration
        read_only_fields = ["created_at", "withdrawn_at", "withdrawal_reason"]
        fields = [
            *(
                "id",
                "logger",
                "column",
                "gain",
                "offset_uv",
                "reading_accuracy_percent",
                "offset_accuracy_uv",
            ),
            *("calibrated_on", "certificate_number", "created_by", "withdrawn_by", *read_only_fields),
        ]

    def validate(self, entered: dict[str, Any]) -> dict[str, Any]:
        for name, value in entered.items():
            if isinstance(value, float) and not isfinite(value):
                raise serializers.ValidationError({name: "A finite number is required."})
        return entered


class VoltageWithdrawalSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=1000)


class VoltageCalibrationFilter(filters.FilterSet):
    campaign = IdFilter("logger__campaign")
    logger = IdFilter()
    withdrawn = filters.BooleanFilter("withdrawn_at", lookup_expr="isnull", exclude=True)


class VoltageCalibrationViewSet(Records):
    """True voltage = gain × logged + offset. A column's newest record that is not withdrawn holds."""

    write_role = Role.TECHNICIAN
    queryset = VoltageCalibration.objects.select_related("created_by", "withdrawn_by")
    serializer_class = VoltageCalibrationSerializer
    filterset_class = VoltageCalibrationFilter

    @extend_schema(responses={201: VoltageCalibrationSerializer})
    def create(self, request: Request) -> Response:
        form = VoltageCalibrationSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        entry = VoltageCalibration(**form.validated_data)
        equipment.add_voltage_calibration(entry=entry, user=user_of(request))
        return Response(VoltageCalibrationSerializer(entry).data, status.HTTP_201_CREATED)

    @extend_schema(request=VoltageWithdrawalSerializer, responses=VoltageCalibrationSerializer)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        """The record before it holds again. This one stays on file."""
        entry, form = self.get_object(), VoltageWithdrawalSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        equipment.withdraw_voltage_calibration(entry=entry, user=user_of(request), **form.validated_data)
        return Response(VoltageCalibrationSerializer(entry).data)


def register(router: BaseRouter) -> None:
    router.register("voltage-calibrations", VoltageCalibrationViewSet, "api-voltage-calibration")
