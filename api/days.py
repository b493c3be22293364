from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts import audit
from accounts.models import Role
from api.access import user_of
from api.base import Records
from api.entries import ENTRY_FIELDS, EntryFilter, EntrySerializer, WithdrawalSerializer, reason_in
from api.fields import by_id, entered
from api.filters import IdFilter
from campaigns.models import Campaign, Day, DayCheck
from campaigns.services import days


class DaySerializer(serializers.ModelSerializer):
    class Meta:
        model = Day
        fields = ["id", "campaign", "date", "used", "comment"]


class NewDayCheckSerializer(serializers.Serializer):
    campaign = by_id(Campaign.objects.all())
    date = serializers.DateField(help_text="In the site's zone.")


class DayChangeSerializer(NewDayCheckSerializer):
    used = serializers.BooleanField(required=False, allow_null=True, help_text="Only an engineer changes it.")
    comment = serializers.CharField(max_length=2000, required=False, allow_blank=True)
    seen_comment = serializers.CharField(
        required=False, allow_blank=True, help_text="If given, `comment` replaces only this one."
    )


class _DatedFilter(filters.FilterSet):
    campaign = IdFilter()
    since = filters.DateFilter("date", lookup_expr="gte")
    before = filters.DateFilter("date", lookup_expr="lt")


class DayFilter(_DatedFilter):
    used = filters.BooleanFilter()


class DayCheckFilter(_DatedFilter, EntryFilter):
    pass


class DayViewSet(Records):
    """The status and comment of measurement days. A day that is not listed is used."""

    write_role = Role.TECHNICIAN
    queryset = Day.objects.order_by("date", "id")
    serializer_class = DaySerializer
    filterset_class = DayFilter

    @extend_schema(request=DayChangeSerializer, responses={200: DaySerializer})
    def create(self, request: Request) -> Response:
        """Change the fields that are given, whether or not the day is listed yet."""
        day = days.change_day(**entered(DayChangeSerializer, request.data), user=user_of(request))
        return Response(DaySerializer(day).data)


class DayCheckSerializer(EntrySerializer):
    class Meta:
        model = DayCheck
        fields = ["id", "campaign", "date", *ENTRY_FIELDS]


class DayCheckViewSet(Records):
    """The daily sign-off that the data was checked. The first one of a day stands."""

    write_role = Role.TECHNICIAN
    queryset = DayCheck.objects.select_related("created_by", "withdrawn_by")
    serializer_class = DayCheckSerializer
    filterset_class = DayCheckFilter

    @extend_schema(request=NewDayCheckSerializer, responses={201: DayCheckSerializer})
    def create(self, request: Request) -> Response:
        check = days.sign_off(**entered(NewDayCheckSerializer, request.data), user=user_of(request))
        return Response(DayCheckSerializer(check).data, status.HTTP_201_CREATED)

    @extend_schema(request=WithdrawalSerializer, responses=DayCheckSerializer)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        check = self.get_object()
        audit.withdraw_entry(
            entry=check, subject=check.campaign, user=user_of(request), reason=reason_in(request)
        )
        return Response(DayCheckSerializer(check).data)
