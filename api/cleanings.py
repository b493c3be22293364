from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Role
from api.access import user_of
from api.base import Records
from api.entries import ENTRY_FIELDS, EntryFilter, EntrySerializer, WithdrawalSerializer, reason_in
from api.fields import ZonedTime, by_id, entered
from api.filters import IdFilter
from campaigns.models import Campaign, Cleaning
from campaigns.services import cleanings
from instruments.models import Instrument


class CleaningSerializer(EntrySerializer):
    class Meta:
        model = Cleaning
        fields = [
            "id",
            "campaign",
            "time",
            "instrument",
            "note",
            "from_button",
            "step",
            "step_of",
            *ENTRY_FIELDS,
        ]


class NewCleaningSerializer(serializers.Serializer):
    campaign = by_id(Campaign.objects.all())
    instrument = by_id(
        Instrument.objects.all(), required=False, allow_null=True, help_text="Without one, all."
    )
    time = ZonedTime(required=False, help_text="Without one, now.")
    note = serializers.CharField(max_length=2000, required=False, allow_blank=True)


class CleaningFilter(EntryFilter):
    campaign = IdFilter()
    instrument = IdFilter()
    from_button = filters.BooleanFilter()
    is_step = filters.BooleanFilter("step_of", lookup_expr="isnull", exclude=True)
    since = filters.IsoDateTimeFilter("time", lookup_expr="gte")
    before = filters.IsoDateTimeFilter("time", lookup_expr="lt")


class CleaningViewSet(Records):
    """A record with `step_of` is no cleaning of its own: it is an engineer's soiling step for that one."""

    write_role = Role.TECHNICIAN
    queryset = Cleaning.objects.select_related("created_by", "withdrawn_by")
    serializer_class = CleaningSerializer
    filterset_class = CleaningFilter

    @extend_schema(
        request=NewCleaningSerializer, responses={201: CleaningSerializer, 200: CleaningSerializer}
    )
    def create(self, request: Request) -> Response:
        """A cleaning that is on record already is answered with 200, and not recorded again."""
        details = entered(NewCleaningSerializer, request.data)
        cleaning, is_new = cleanings.record_cleaning(**details, user=user_of(request))
        return Response(CleaningSerializer(cleaning).data, status.HTTP_201_CREATED if is_new else None)

    @extend_schema(request=WithdrawalSerializer, responses=CleaningSerializer)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        cleaning = self.get_object()
        cleanings.withdraw_cleaning(cleaning=cleaning, reason=reason_in(request), user=user_of(request))
        return Response(CleaningSerializer(cleaning).data)
