from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from api.base import Records
from api.filters import IdFilter
from api.methods import METHOD_NAMES
from calibration.freshness import stale_among
from calibration.models import RESULT_STATUSES, Result, ResultQuerySet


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
    method = filters.ChoiceFilter("run__method", choices=METHOD_NAMES)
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
