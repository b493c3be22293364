from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts import audit
from accounts.models import Role
from api.access import user_of
from api.base import Records
from api.entries import WithdrawalSerializer, reason_in
from api.fields import by_id, entered
from api.filters import IdFilter
from calibration.freshness import stale_among
from calibration.models import Result
from calibration.studies import services
from calibration.studies.models import Study
from campaigns.models import JobState
from radiometry.errors import InputError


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
        child=by_id(Result.objects.all()),
        min_length=1,
        max_length=services.MOST_RESULTS,
        help_text="Their ids. The study is filed under the campaign of the first.",
    )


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
        given = entered(StartStudySerializer, request.data)
        campaign = given["results"][0].run.campaign
        study = services.start_study(campaign=campaign, **given, user=user_of(request))
        return Response(self.get_serializer(study).data, status.HTTP_201_CREATED)

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def findings(self, request: Request, pk: str) -> Response:
        """`data_sets`; `pi_max_percent[component][month - 1][days - 1]`; `courses`; `by_month`."""
        study = self.get_object()
        if study.state != JobState.DONE:
            raise InputError(f"This study has no findings: its state is {study.state}.")
        return Response(study.limits_document | study.distributions_document)

    @extend_schema(request=WithdrawalSerializer, responses=StudySerializer)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        """It stays on file, and leaves the planner."""
        study = self.get_object()
        audit.withdraw_entry(
            entry=study, subject=study.campaign, user=user_of(request), reason=reason_in(request)
        )
        return Response(self.get_serializer(study).data)
