from typing import Any

from django.db.models import Prefetch
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Role
from api.access import user_of
from api.base import Records
from api.fields import by_id, entered
from api.filters import IdFilter
from api.methods import METHOD_NAMES
from calibration import services
from calibration.corrections.models import CorrectionSet
from calibration.models import Result, Run
from campaigns.models import Campaign, JobState


class RunSerializer(serializers.ModelSerializer):
    results: Any = serializers.PrimaryKeyRelatedField(many=True, read_only=True)
    correction_set = serializers.IntegerField(source="set_use.correction_set_id", allow_null=True)

    class Meta:
        model = Run
        fields = [
            "id",
            "campaign",
            "method",
            "correction_set",
            "state",
            "progress",
            "message",
            "results",
            "follows",
            "software_version",
            "created_at",
            "finished_at",
        ]


class StartRunSerializer(serializers.Serializer):
    campaign = by_id(Campaign.objects.all())
    method = serializers.ChoiceField(METHOD_NAMES)
    instruments = serializers.ListField(
        child=serializers.IntegerField(), min_length=1, help_text="Their ids."
    )
    references = serializers.ListField(child=serializers.IntegerField(), min_length=1, help_text="Their ids.")
    preset = serializers.CharField(required=False)
    correction_set = by_id(
        CorrectionSet.objects.brief(),
        required=False,
        allow_null=True,
        help_text="Its id, for a method that takes one. Channels that the logger has corrected need none.",
    )
    settings = serializers.DictField(required=False, help_text="By the names that /methods/ gives.")


class RunFilter(filters.FilterSet):
    campaign = IdFilter()
    method = filters.ChoiceFilter(choices=METHOD_NAMES)
    state = filters.ChoiceFilter(choices=JobState.choices)


class RunViewSet(Records):
    """A run is queued for a worker. Ask for it until its `state` is done or failed."""

    write_role = Role.ENGINEER
    queryset = (
        Run.objects.defer("inputs")
        .select_related("set_use")
        .prefetch_related(Prefetch("results", Result.objects.only("run")))
    )
    serializer_class = RunSerializer
    filterset_class = RunFilter

    @extend_schema(request=StartRunSerializer, responses={201: RunSerializer})
    def create(self, request: Request) -> Response:
        given = entered(StartRunSerializer, request.data)
        roles = {"instrument_ids": given.pop("instruments"), "reference_ids": given.pop("references")}
        run = services.start_run(**given, **roles, user=user_of(request))
        return Response(RunSerializer(run).data, status.HTTP_201_CREATED)

    @extend_schema(request=None, responses={201: RunSerializer})
    @action(detail=True, methods=["post"])
    def recompute(self, request: Request, pk: str) -> Response:
        """Start the same calibration on the campaign as it stands now."""
        run = services.recompute(run=self.get_object(), user=user_of(request))
        return Response(RunSerializer(run).data, status.HTTP_201_CREATED)

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def inputs(self, request: Request, pk: str) -> Response:
        """What the run froze: the campaign in the form of a campaign file, and each file's SHA-256."""
        return Response(self.get_object().inputs)
