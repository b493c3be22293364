from datetime import date
from typing import Any

from django.db import transaction
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema_field
from rest_framework import mixins, serializers

from accounts.models import Organisation, Role
from api.access import user_of
from api.base import Records
from instruments import services
from instruments.forms import not_in_the_future
from instruments.models import KINDS, Instrument, Responsivity


class HistorySerializer(serializers.ModelSerializer):
    date = serializers.DateField(
        source="calibrated_on", allow_null=True, required=False, validators=[not_in_the_future]
    )
    only_year_known = serializers.BooleanField(default=False, help_text="Then only the date's year counts.")
    responsivity = serializers.FloatField(
        source="value", min_value=1e-6, max_value=1e6, help_text="µV/(W/m²)"
    )

    class Meta:
        model = Responsivity
        fields = [
            "date",
            "only_year_known",
            "responsivity",
            "uncertainty_percent",
            "scale",
            "calibrated_by",
            "certificate_number",
            "in_force_from",
        ]


class InstrumentSerializer(serializers.ModelSerializer):
    model = serializers.CharField(source="model.name", max_length=200)
    kind = serializers.ChoiceField(KINDS, source="model.kind")
    manufacturer = serializers.CharField(
        source="model.manufacturer", max_length=200, default="", allow_blank=True
    )
    owner = serializers.SlugRelatedField(
        "name", queryset=Organisation.objects.all(), allow_null=True, default=None
    )
    simulated = serializers.BooleanField(source="is_simulated", read_only=True)
    published_in = serializers.CharField(
        read_only=True, allow_blank=True, help_text="The source, where the history is a publication's."
    )
    history = serializers.SerializerMethodField(help_text="Oldest first, without withdrawn entries.")
    calibration = HistorySerializer(
        write_only=True, required=False, help_text="Its last calibration, if it has one."
    )

    class Meta:
        model = Instrument
        fields = [
            "id",
            "serial",
            "model",
            "kind",
            "manufacturer",
            "owner",
            "simulated",
            "published_in",
            "history",
            "calibration",
        ]
        validators: list[Any] = []  # the service says when it is registered already

    @extend_schema_field(HistorySerializer(many=True))
    def get_history(self, instrument: Instrument) -> Any:
        standing = [entry for entry in instrument.responsivities.all() if not entry.withdrawn_at]
        standing.sort(key=lambda entry: (entry.calibrated_on or date.min, entry.pk))
        # The fields of one serializer serve a whole page: building them anew takes most of its time.
        return [self.fields["calibration"].to_representation(entry) for entry in standing]

    @transaction.atomic
    def create(self, entered: dict[str, Any]) -> Instrument:
        user, model = user_of(self.context["request"]), services.model_named(**entered["model"])
        instrument = services.register_instrument(
            model=model, serial=entered["serial"], owner=entered["owner"], user=user
        )
        if "calibration" in entered:
            services.add_responsivity(
                entry=Responsivity(instrument=instrument, **entered["calibration"]), user=user
            )
        return instrument


class InstrumentFilter(filters.FilterSet):
    serial = filters.CharFilter()
    model = filters.CharFilter("model__name", lookup_expr="iexact")
    kind = filters.ChoiceFilter("model__kind", choices=KINDS)


class InstrumentViewSet(mixins.CreateModelMixin, Records):
    """Instruments with their responsivity history. A partner sees its own."""

    read_role, write_role = Role.PARTNER, Role.TECHNICIAN
    queryset = (
        Instrument.objects.select_related("model", "owner").prefetch_related("responsivities").order_by("id")
    )
    serializer_class = InstrumentSerializer
    filterset_class = InstrumentFilter
