from typing import Any

import numpy as np
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import BaseRouter

from accounts import audit
from accounts.models import Role
from api.access import user_of
from api.base import Records
from api.filters import IdFilter
from api.runs import RunSerializer
from calibration.freshness import stale_among
from calibration.models import Result
from calibration.studies import services
from calibration.studies.forms import PLANNABLE_DAYS
from calibration.studies.models import Study
from calibration.studies.sources import source_named
from calibration.studies.uncertainty import take_pi
from campaigns.models import JobState
from radiometry.errors import InputError
from radiometry.rsi.sweep import MOST_SAMPLES, analyse_sweep

_TABLE_HELP = "rsi-vigking or rsi-dlr2008 for a published table, or study-ID for one of the lab's."


def _result_field() -> serializers.PrimaryKeyRelatedField:
    pk_field = serializers.IntegerField(min_value=0, max_value=2**63 - 1)
    return serializers.PrimaryKeyRelatedField(queryset=Result.objects.all(), pk_field=pk_field)


def _entered(form_class: type[serializers.Serializer], data: Any) -> dict[str, Any]:
    form = form_class(data=data)
    form.is_valid(raise_exception=True)
    return dict(form.validated_data)


class StudySerializer(serializers.ModelSerializer):
    results: Any = serializers.PrimaryKeyRelatedField(many=True, read_only=True)
    simulated = serializers.BooleanField(source="is_simulated")
    out_of_date = serializers.SerializerMethodField()

    class Meta:
        model = Study
        fields = [
            *("id", "name", "campaign", "method", "results", "sites", "simulated", "out_of_date"),
            *("state", "progress", "message", "software_version", "created_at", "finished_at"),
            *("withdrawn_at", "withdrawal_reason"),
        ]

    def get_out_of_date(self, study: Study) -> bool:
        return any(result.pk in self.context["stale"] for result in study.results.all())


class StartStudySerializer(serializers.Serializer):
    name = serializers.CharField(max_length=100)
    results = serializers.ListField(
        child=_result_field(),
        min_length=1,
        max_length=services.MOST_RESULTS,
        help_text="Their ids. The study is filed under the campaign of the first.",
    )


class WithdrawStudySerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=1000)


class StudyFilter(filters.FilterSet):
    campaign = IdFilter()
    result = IdFilter("results")


class StudyViewSet(Records):
    """A duration study is queued for a worker. Ask for it until its `state` is done or failed."""

    write_role = Role.ENGINEER
    queryset = Study.objects.defer("limits_document", "distributions_document").prefetch_related(
        "results__run__campaign__site"
    )
    serializer_class = StudySerializer
    filterset_class = StudyFilter

    def get_serializer(self, *args: Any, **kwargs: Any) -> serializers.BaseSerializer:
        shown = [] if not args else args[0] if kwargs.get("many") else [args[0]]
        stale = stale_among(list({result for study in shown for result in study.results.all()}))
        return super().get_serializer(*args, **{**kwargs, "context": {"stale": stale}})

    @extend_schema(request=StartStudySerializer, responses={201: StudySerializer})
    def create(self, request: Request) -> Response:
        entered = _entered(StartStudySerializer, request.data)
        campaign = entered["results"][0].run.campaign
        study = services.start_study(campaign=campaign, **entered, user=user_of(request))
        return Response(self.get_serializer(study).data, status.HTTP_201_CREATED)

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def findings(self, request: Request, pk: str) -> Response:
        """`data_sets`; `pi_max_percent[component][month - 1][days - 1]`; `courses`; `by_month`."""
        study = self.get_object()
        if study.state != JobState.DONE:
            raise InputError(f"This study has no findings: its state is {study.state}.")
        return Response(study.limits_document | study.distributions_document)

    @extend_schema(request=WithdrawStudySerializer, responses=StudySerializer)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        """It stays on file, and leaves the planner."""
        study, entered = self.get_object(), _entered(WithdrawStudySerializer, request.data)
        audit.withdraw_entry(entry=study, subject=study.campaign, user=user_of(request), **entered)
        return Response(self.get_serializer(study).data)


class TakePiSerializer(serializers.Serializer):
    result = _result_field()
    table = serializers.CharField(help_text=_TABLE_HELP)


class TakePiViewSet(viewsets.ViewSet):
    read_role, write_role = Role.TECHNICIAN, Role.ENGINEER

    @extend_schema(request=TakePiSerializer, responses={201: RunSerializer})
    def create(self, request: Request) -> Response:
        """Start a run that redoes a result with the Π for its starting month and duration."""
        entered = _entered(TakePiSerializer, request.data)
        run = take_pi(result=entered["result"], source=source_named(entered["table"]), user=user_of(request))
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
        asked = _entered(PlanQuerySerializer, request.query_params)
        source = source_named(asked["table"])
        plan = source.table.plan(asked["starts_on"], asked.get("tolerance_percent"))
        return Response(PlanSerializer({"plan": plan, "table": source}).data)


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
        entered = _entered(SweepSamplesSerializer, request.data)
        sweep = analyse_sweep(np.array(entered["samples_w_m2"], np.float64), entered["zenith_deg"])
        return Response(SweepSerializer(sweep).data)


def register(router: BaseRouter) -> None:
    router.register("studies", StudyViewSet, "api-study")
    router.register("take-pi", TakePiViewSet, "api-take-pi")
    router.register("planner", PlannerViewSet, "api-planner")
    router.register("sweeps", SweepViewSet, "api-sweep")
