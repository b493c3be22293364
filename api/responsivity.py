"""The responsivity in force for an instrument at a time."""

from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_serializer
from rest_framework import exceptions, serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Role
from api import conditional
from api.access import user_of
from api.fields import entered
from calibration.certificates.models import Certificate
from instruments import history
from instruments.models import SCALES, Instrument, Responsivity


class MomentSerializer(serializers.Serializer):
    at = serializers.DateTimeField(
        required=False,
        help_text="Now, if left out; UTC, if it has no offset.",
        error_messages={"invalid": "Give a time such as 2026-01-31T12:00:00Z. In a URL, + is written %2B."},
    )


@extend_schema_serializer(many=False)
class InForceSerializer(serializers.Serializer):
    instrument = serializers.IntegerField(source="instrument_id")
    serial = serializers.CharField(source="instrument.serial")
    responsivity = serializers.FloatField(source="value", help_text="µV/(W/m²)")
    uncertainty_percent = serializers.FloatField(allow_null=True, help_text="At k = 2.")
    scale = serializers.ChoiceField(SCALES)
    date = serializers.DateField(source="calibrated_on", allow_null=True)
    only_year_known = serializers.BooleanField(help_text="Then only the date's year counts.")
    in_force_from = serializers.DateTimeField(allow_null=True)
    calibrated_by = serializers.CharField(allow_blank=True)
    certificate_number = serializers.CharField(allow_blank=True)
    certificate = serializers.SerializerMethodField(help_text="Its id, if this lab issued it to you.")
    simulated = serializers.SerializerMethodField()

    def get_certificate(self, entry: Responsivity) -> int | None:
        visible = Certificate.objects.visible_to(user_of(self.context["request"]))
        return visible.filter(history_entry=entry).values_list("pk", flat=True).first()

    def get_simulated(self, entry: Responsivity) -> bool:
        return (
            entry.instrument.is_simulated
            or Certificate.objects.filter(history_entry=entry, simulated=True).exists()
        )


class ResponsivityViewSet(viewsets.ViewSet):
    read_role = Role.PARTNER

    @extend_schema(
        operation_id="instruments_responsivity_retrieve",
        parameters=[
            OpenApiParameter("instrument_id", int, OpenApiParameter.PATH),
            MomentSerializer,
            *conditional.PARAMETERS,
        ],
        responses={200: InForceSerializer, **conditional.NOT_MODIFIED},
    )
    def list(self, request: Request, instrument_id: str) -> Response:
        """The responsivity in force at a time, as the history stands today. 404 where there is none."""
        instrument = get_object_or_404(Instrument.objects.visible_to(user_of(request)), pk=instrument_id)
        given = entered(MomentSerializer, request.query_params)
        entry = history.in_force(instrument.responsivities.all(), given.get("at") or timezone.now())
        if entry is None:
            raise exceptions.NotFound("No responsivity was in force at that time.")
        found = InForceSerializer(entry, context={"request": request})
        return conditional.unless_unchanged(request, Response(found.data))
