from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Role
from api.access import user_of
from api.base import Records
from api.entries import ENTRY_FIELDS, EntryFilter, EntrySerializer, WithdrawalSerializer, reason_in
from api.fields import by_id, entered
from calibration.corrections import fits, sets
from calibration.corrections.models import FORM_CHOICES, CorrectionSet
from calibration.models import Result
from radiometry.errors import InputError
from radiometry.rsi import correction_sets
from radiometry.rsi.correction_sets import Basis
from radiometry.rsi.fit_report import HeldOut
from radiometry.validation import validated


class CorrectionSetSerializer(EntrySerializer):
    label: Any = serializers.CharField(help_text="Show it wherever the name is shown.")
    simulated = serializers.BooleanField(source="is_simulated")
    results: Any = serializers.PrimaryKeyRelatedField(many=True, read_only=True, help_text="Of a fit.")
    content = serializers.SerializerMethodField(help_text="As in a campaign file; null until a fit is done.")

    class Meta:
        model = CorrectionSet
        fields = [
            *("id", "name", "label", "form", "basis", "simulated", "content", "results"),
            *("state", "progress", "message", *ENTRY_FIELDS),
        ]

    @extend_schema_field({"type": "object", "additionalProperties": {}, "nullable": True})
    def get_content(self, correction_set: CorrectionSet) -> Any:
        return correction_set.document


class EnterCorrectionSetSerializer(serializers.Serializer):
    name = serializers.CharField(max_length=200)
    form = serializers.ChoiceField(FORM_CHOICES)
    origin = serializers.CharField(max_length=2000, help_text="Where the coefficients come from.")
    by_logger = serializers.BooleanField(
        default=False, help_text="The set only names what a logger applies, and holds no coefficients."
    )
    coefficients = serializers.DictField(child=serializers.FloatField(), required=False)
    ranges = serializers.DictField(
        child=serializers.ListField(child=serializers.FloatField(), min_length=2, max_length=2),
        required=False,
    )


class FitCorrectionSetSerializer(serializers.Serializer):
    name = serializers.CharField(max_length=200)
    form = serializers.ChoiceField(FORM_CHOICES)
    results = serializers.ListField(
        child=by_id(Result.objects.all()),
        min_length=1,
        max_length=fits.MOST_RESULTS,
        help_text="Ids of rsi-vigking results. The fit takes the inputs that their runs froze.",
    )
    held_out = serializers.ChoiceField([each.value for each in HeldOut], required=False)
    entered = serializers.DictField(
        child=serializers.FloatField(), required=False, help_text="Coefficients to keep as they are."
    )


class CorrectionSetFilter(EntryFilter):
    name = filters.CharFilter(lookup_expr="icontains")


class CorrectionSetViewSet(Records):
    """A set never changes. A fit is queued for a worker: ask for it until its `state` is done or failed."""

    write_role = Role.ENGINEER
    queryset = (
        CorrectionSet.objects.brief().select_related("created_by", "withdrawn_by").prefetch_related("results")
    )
    serializer_class = CorrectionSetSerializer
    filterset_class = CorrectionSetFilter

    @extend_schema(request=EnterCorrectionSetSerializer, responses={201: CorrectionSetSerializer})
    def create(self, request: Request) -> Response:
        given = entered(EnterCorrectionSetSerializer, request.data)
        given["basis"] = Basis.LOGGER if given.pop("by_logger") else Basis.ENTERED
        stored = sets.enter_set(
            described=validated(correction_sets.CorrectionSet, given), user=user_of(request)
        )
        return Response(CorrectionSetSerializer(stored).data, status.HTTP_201_CREATED)

    @extend_schema(request=FitCorrectionSetSerializer, responses={201: CorrectionSetSerializer})
    @action(detail=False, methods=["post"])
    def fit(self, request: Request) -> Response:
        started = fits.start_fit(**entered(FitCorrectionSetSerializer, request.data), user=user_of(request))
        return Response(CorrectionSetSerializer(started).data, status.HTTP_201_CREATED)

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def report(self, request: Request, pk: str) -> Response:
        """A fit's data, its errors on the days left out, and its plots."""
        if (document := self.get_object().report_document) is None:
            raise InputError("This set has no report: no fit of it has finished in this lab.")
        return Response(document)

    @extend_schema(request=WithdrawalSerializer, responses=CorrectionSetSerializer)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        """It stays on file, and results that rest on it go out of date."""
        chosen = self.get_object()
        sets.withdraw_set(correction_set=chosen, user=user_of(request), reason=reason_in(request))
        return Response(CorrectionSetSerializer(chosen).data)
