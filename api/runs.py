from dataclasses import asdict
from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Role
from api.access import user_of
from api.base import Records
from api.entries import by_id
from api.filters import IdFilter
from calibration import services
from calibration.corrections.models import CorrectionSet
from calibration.freshness import stale_among
from calibration.models import RESULT_STATUSES, Result, ResultQuerySet, Run
from campaigns.models import Campaign, JobState
from radiometry.methods import METHODS

_METHOD_NAMES = [(name, name) for name in METHODS]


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
    campaign = serializers.PrimaryKeyRelatedField(
        queryset=Campaign.objects.all(), pk_field=serializers.IntegerField()
    )
    method = serializers.ChoiceField(_METHOD_NAMES)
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
    method = filters.ChoiceFilter(choices=_METHOD_NAMES)
    state = filters.ChoiceFilter(choices=JobState.choices)


class RunViewSet(Records):
    """A run is queued for a worker. Ask for it until its `state` is done or failed."""

    write_role = Role.ENGINEER
    queryset = Run.objects.defer("inputs").select_related("set_use").prefetch_related("results")
    serializer_class = RunSerializer
    filterset_class = RunFilter

    @extend_schema(request=StartRunSerializer, responses={201: RunSerializer})
    def create(self, request: Request) -> Response:
        form = StartRunSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        entered = dict(form.validated_data)
        roles = {"instrument_ids": entered.pop("instruments"), "reference_ids": entered.pop("references")}
        run = services.start_run(**entered, **roles, user=user_of(request))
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


def _value(name: str, unit: str = "") -> serializers.FloatField:
    return serializers.FloatField(source=f"data.{name}", allow_null=True, help_text=unit)


class ResultSerializer(serializers.ModelSerializer):
    campaign = serializers.IntegerField(source="run.campaign_id")
    serial = serializers.CharField(source="instrument.serial")
    method = serializers.CharField(source="run.method")
    message = serializers.CharField(source="data.message", allow_blank=True)
    responsivity = _value("responsivity", "µV/(W/m²)")
    expanded_uncertainty = _value(
        "budget.expanded_uncertainty", "U in µV/(W/m²); null without a complete budget."
    )
    expanded_percent = _value("budget.expanded_percent", "U in percent of the responsivity.")
    coverage_factor = _value("budget.coverage_factor", "k")
    budget_complete = serializers.BooleanField(source="data.budget_complete")
    stated_value = serializers.CharField(source="data.stated_value")
    std = _value("std", "µV/(W/m²)")
    rsd_percent = _value("rsd_percent")
    previous_responsivity = _value("previous_responsivity", "µV/(W/m²)")
    deviation_percent = _value("deviation_percent")
    factors = serializers.DictField(source="data.factors", child=serializers.FloatField(), allow_null=True)
    corrections = serializers.CharField(
        source="data.correction.name", allow_null=True, help_text="Those that the factors sit on."
    )
    scale = serializers.CharField(source="data.scale")
    series = serializers.IntegerField(source="data.series", allow_null=True)
    points = serializers.IntegerField(source="data.points")
    warnings = serializers.ListField(source="data.warnings", child=serializers.CharField())
    not_tested = serializers.ListField(source="data.not_tested", child=serializers.CharField())
    simulated = serializers.BooleanField(source="data.simulated")
    out_of_date = serializers.SerializerMethodField()

    class Meta:
        model = Result
        fields = [
            *("id", "run", "campaign", "instrument", "serial", "method", "status", "message", "out_of_date"),
            *("responsivity", "std", "rsd_percent", "previous_responsivity", "deviation_percent", "factors"),
            *(
                "expanded_uncertainty",
                "expanded_percent",
                "coverage_factor",
                "budget_complete",
                "stated_value",
            ),
            *("corrections", "scale", "series", "points", "warnings", "not_tested", "simulated"),
        ]

    def get_out_of_date(self, result: Result) -> bool:
        return result.pk in self.context["stale"]


class ResultDetailSerializer(ResultSerializer):
    details = serializers.SerializerMethodField(
        help_text="All that `heliocal calibrate --json` prints for it."
    )

    class Meta(ResultSerializer.Meta):
        fields = [*ResultSerializer.Meta.fields, "details"]

    @extend_schema_field(OpenApiTypes.OBJECT)
    def get_details(self, result: Result) -> Any:
        return result.document


class ResultFilter(filters.FilterSet):
    campaign = IdFilter("run__campaign")
    run = IdFilter()
    instrument = IdFilter()
    serial = filters.CharFilter("instrument__serial")
    method = filters.ChoiceFilter("run__method", choices=_METHOD_NAMES)
    status = filters.ChoiceFilter(choices=RESULT_STATUSES)
    current = filters.BooleanFilter(
        method="newest", help_text="Only the newest of each instrument and method."
    )

    def newest(self, results: ResultQuerySet, name: str, wanted: bool) -> ResultQuerySet:
        return results.current() if wanted else results


class ResultViewSet(Records):
    queryset = Result.objects.select_related("run__campaign__site", "instrument").defer("run__inputs")
    serializer_class = ResultSerializer
    filterset_class = ResultFilter

    def get_serializer_class(self) -> type[ResultSerializer]:
        return ResultDetailSerializer if self.action == "retrieve" else ResultSerializer

    def get_serializer(self, *args: Any, **kwargs: Any) -> serializers.BaseSerializer:
        shown = [] if not args else args[0] if kwargs.get("many") else [args[0]]
        kwargs["context"] = {**self.get_serializer_context(), "stale": stale_among(shown)}
        return super().get_serializer(*args, **kwargs)


class MethodSerializer(serializers.Serializer):
    name = serializers.CharField()
    title = serializers.CharField()
    summary = serializers.CharField()
    follows = serializers.CharField(source="source")
    kinds = serializers.ListField(child=serializers.CharField())
    reference_quantities = serializers.ListField(child=serializers.CharField())
    takes_correction_set = serializers.BooleanField()
    presets = serializers.SerializerMethodField()
    settings = serializers.SerializerMethodField()

    def get_presets(self, method: Any) -> dict[str, dict[str, Any]]:
        return {name: dict(preset.values) for name, preset in method.presets.items()}

    def get_settings(self, method: Any) -> list[dict[str, Any]]:
        return [asdict(info) for info in method.settings.describe()]


class MethodViewSet(viewsets.ViewSet):
    read_role = Role.TECHNICIAN

    @extend_schema(responses=MethodSerializer(many=True))
    def list(self, request: Request) -> Response:
        """Every method with its settings, their defaults and sources."""
        return Response(MethodSerializer(list(METHODS.values()), many=True).data)
