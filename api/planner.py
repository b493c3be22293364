"""How long to calibrate, and taking Π into a budget."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Role
from api.access import user_of
from api.fields import by_id, entered
from api.runs import RunSerializer
from calibration.models import Result
from calibration.studies.forms import PLANNABLE_DAYS
from calibration.studies.sources import source_named
from calibration.studies.uncertainty import take_pi

_TABLE_HELP = "rsi-vigking or rsi-dlr2008 for a published table, or study-ID for one of the lab's."


class TakePiSerializer(serializers.Serializer):
    result = by_id(Result.objects.all())
    table = serializers.CharField(help_text=_TABLE_HELP)


class TakePiViewSet(viewsets.ViewSet):
    read_role, write_role = Role.TECHNICIAN, Role.ENGINEER

    @extend_schema(request=TakePiSerializer, responses={201: RunSerializer})
    def create(self, request: Request) -> Response:
        """Start a run that redoes a result with the Π for its starting month and duration."""
        given = entered(TakePiSerializer, request.data)
        run = take_pi(result=given["result"], source=source_named(given["table"]), user=user_of(request))
        return Response(RunSerializer(run).data, status.HTTP_201_CREATED)


class PlanQuerySerializer(serializers.Serializer):
    table = serializers.CharField(help_text=_TABLE_HELP)
    starts_on = serializers.DateField(validators=PLANNABLE_DAYS)
    tolerance_percent = serializers.FloatField(required=False, help_text="Leave it out for the lowest Π.")


class PlanSerializer(serializers.Serializer):
    days = serializers.IntegerField(source="plan.cell.days", allow_null=True)
    ends_on = serializers.DateField(source="plan.ends_on", allow_null=True, help_text="The last day.")
    tolerance_percent = serializers.FloatField(
        source="plan.tolerance_percent", allow_null=True, help_text="Of the row that was read."
    )
    verdict = serializers.CharField(source="plan.verdict")
    footnote = serializers.CharField(source="plan.cell.footnote", allow_blank=True)
    component = serializers.CharField(source="table.component")
    origin = serializers.CharField(source="table.title")
    validity = serializers.CharField(source="table.validity")
    warnings = serializers.ListField(source="table.doubts", child=serializers.CharField())


class PlannerViewSet(viewsets.ViewSet):
    read_role = Role.TECHNICIAN

    @extend_schema(parameters=[PlanQuerySerializer], responses=PlanSerializer)
    @action(detail=False)
    def plan(self, request: Request) -> Response:
        """How long to calibrate an RSI. `days` is null where no duration is known to suffice."""
        asked = entered(PlanQuerySerializer, request.query_params)
        source = source_named(asked["table"])
        plan = source.table.plan(asked["starts_on"], asked.get("tolerance_percent"))
        return Response(PlanSerializer({"plan": plan, "table": source}).data)
