from typing import Any

from django.http import FileResponse
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.downloads import download
from accounts.models import Role
from api.access import user_of
from api.base import Records
from api.entries import ENTRY_FIELDS, EntryFilter, EntrySerializer, WithdrawalSerializer, reason_in
from api.fields import ZonedTime, by_id, entered
from api.filters import IdFilter
from campaigns.models import Campaign, LogEntry, Logger, Photo
from campaigns.models.logbook import EVENT_CHOICES
from campaigns.services import logbook
from campaigns.services.clock_corrections import Deviation, Mending
from campaigns.services.photos import check_photos
from instruments.models import Instrument


class PhotoSerializer(serializers.ModelSerializer):
    class Meta:
        model = Photo
        fields = ["id", "entry", "name", "size_bytes", "sha256"]


class LogEntrySerializer(EntrySerializer):
    photos = PhotoSerializer(many=True)
    corrections: Any = serializers.PrimaryKeyRelatedField(many=True, read_only=True)

    class Meta:
        model = LogEntry
        fields = [
            *("id", "campaign", "kind", "time", "end", "instruments", "note", "photos"),
            *("logger", "clock_ahead_seconds", "corrections", *ENTRY_FIELDS),
        ]


class DeviationSerializer(serializers.Serializer):
    logger = by_id(Logger.objects.all())
    ahead_seconds = serializers.FloatField(help_text="The logger's time less the true time.")
    mending = serializers.ChoiceField(Mending.choices, required=False)
    since = ZonedTime(required=False, allow_null=True, help_text="When the clock was last right.")
    clock_was_set = serializers.BooleanField(required=False, help_text="Put right at the entry's time.")


class NewLogEntrySerializer(serializers.Serializer):
    campaign = by_id(Campaign.objects.all())
    kind = serializers.ChoiceField(EVENT_CHOICES)
    time = ZonedTime()
    end = ZonedTime(required=False, allow_null=True)
    instruments = serializers.ListField(
        child=by_id(Instrument.objects.all()),
        required=False,
        max_length=1000,
        help_text="None: the whole site.",
    )
    note = serializers.CharField(max_length=5000, required=False, allow_blank=True)
    photos = serializers.ListField(child=serializers.FileField(), required=False, help_text="As multipart.")
    deviation = DeviationSerializer(required=False, help_text="For a clock deviation.")


class LogEntryFilter(EntryFilter):
    campaign = IdFilter()
    instrument = IdFilter("instruments")
    kind = filters.ChoiceFilter(choices=EVENT_CHOICES)
    since = filters.IsoDateTimeFilter("time", lookup_expr="gte")
    before = filters.IsoDateTimeFilter("time", lookup_expr="lt")


class LogEntryViewSet(Records):
    """What happened at the site, other than cleanings."""

    write_role = Role.TECHNICIAN
    queryset = LogEntry.objects.select_related("created_by", "withdrawn_by").prefetch_related(
        "instruments", "photos", "corrections"
    )
    serializer_class = LogEntrySerializer
    filterset_class = LogEntryFilter

    @extend_schema(request=NewLogEntrySerializer, responses={201: LogEntrySerializer})
    def create(self, request: Request) -> Response:
        details = entered(NewLogEntrySerializer, request.data)
        details["photos"] = check_photos(details.get("photos", []))
        if "deviation" in details:
            details["deviation"] = Deviation(**details["deviation"])
        entry = logbook.record_entry(**details, user=user_of(request))
        return Response(LogEntrySerializer(entry).data, status.HTTP_201_CREATED)

    @extend_schema(request=WithdrawalSerializer, responses=LogEntrySerializer)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        """Its clock corrections are withdrawn with it."""
        entry = self.get_object()
        logbook.withdraw_log_entry(entry=entry, reason=reason_in(request), user=user_of(request))
        return Response(LogEntrySerializer(entry).data)


class PhotoFilter(filters.FilterSet):
    campaign = IdFilter("entry__campaign")
    entry = IdFilter()


class PhotoViewSet(Records):
    queryset = Photo.objects.all()
    serializer_class = PhotoSerializer
    filterset_class = PhotoFilter

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(detail=True)
    def original(self, request: Request, pk: str) -> FileResponse:
        """The bytes that were uploaded."""
        photo = self.get_object()
        return download(photo.original.name, photo.name)
