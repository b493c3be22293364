from typing import Any

from django.db import transaction
from django_filters import rest_framework as filters
from rest_framework import mixins, serializers

from accounts import audit
from accounts.models import Role
from api.access import user_of
from api.base import Records
from api.filters import IdFilter
from campaigns.models import Campaign, Site


class AuditedCreate(mixins.CreateModelMixin):
    request: Any

    @transaction.atomic
    def perform_create(self, serializer: serializers.BaseSerializer) -> None:
        added = serializer.save()
        audit.record(
            subject=added, user=user_of(self.request), action=f"Added {added._meta.verbose_name} {added}"
        )


class SiteSerializer(serializers.ModelSerializer):
    class Meta:
        model = Site
        fields = ["id", "name", "latitude", "longitude", "altitude", "timezone"]


class SiteFilter(filters.FilterSet):
    name = filters.CharFilter(lookup_expr="icontains")


class SiteViewSet(AuditedCreate, Records):
    write_role = Role.TECHNICIAN
    queryset = Site.objects.order_by("id")
    serializer_class = SiteSerializer
    filterset_class = SiteFilter


class CampaignSerializer(serializers.ModelSerializer):
    simulated = serializers.BooleanField(source="is_simulated", default=False)
    instruments = serializers.SerializerMethodField()

    class Meta:
        model = Campaign
        fields = [
            "id",
            "name",
            "site",
            "starts_on",
            "ends_on",
            "notes",
            "simulated",
            "is_station_record",
            "instruments",
            "created_at",
        ]

    def get_instruments(self, campaign: Campaign) -> list[int]:
        return [participation.instrument_id for participation in campaign.participations.all()]

    def validate(self, entered: dict[str, Any]) -> dict[str, Any]:
        if entered.get("starts_on") and entered.get("ends_on") and entered["ends_on"] < entered["starts_on"]:
            raise serializers.ValidationError("The end lies before the start.")
        return entered


class CampaignFilter(filters.FilterSet):
    name = filters.CharFilter(lookup_expr="icontains")
    site = IdFilter()
    instrument = IdFilter("participations__instrument")


class CampaignViewSet(AuditedCreate, Records):
    write_role = Role.TECHNICIAN
    queryset = Campaign.objects.prefetch_related("participations")
    serializer_class = CampaignSerializer
    filterset_class = CampaignFilter
