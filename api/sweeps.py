import numpy as np
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Role
from api.fields import entered
from radiometry.rsi.sweep import MOST_SAMPLES, analyse_sweep


class SweepSamplesSerializer(serializers.Serializer):
    samples_w_m2 = serializers.ListField(child=serializers.FloatField(), max_length=MOST_SAMPLES)
    zenith_deg = serializers.FloatField()


class SweepReadingSerializer(serializers.Serializer):
    position = serializers.IntegerField(help_text="Of the sample, from 0.")
    value_w_m2 = serializers.FloatField()


class SweepSerializer(serializers.Serializer):
    ghi_w_m2 = serializers.FloatField()
    dhi_w_m2 = serializers.FloatField()
    dni_w_m2 = serializers.FloatField()
    minimum = SweepReadingSerializer()
    left_shoulder = SweepReadingSerializer()
    right_shoulder = SweepReadingSerializer()
    hidden_sky_w_m2 = serializers.FloatField()
    warnings = serializers.ListField(child=serializers.CharField())


class SweepViewSet(viewsets.ViewSet):
    read_role = write_role = Role.TECHNICIAN

    @extend_schema(request=SweepSamplesSerializer, responses={200: SweepSerializer})
    def create(self, request: Request) -> Response:
        """Uncorrected GHI, DHI and DNI from one rotation of a shadowband. Nothing is stored."""
        given = entered(SweepSamplesSerializer, request.data)
        sweep = analyse_sweep(np.array(given["samples_w_m2"], np.float64), given["zenith_deg"])
        return Response(SweepSerializer(sweep).data)
