from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.downloads import download
from api.access import user_of
from api.base import UploadedRecords
from api.entries import WithdrawalSerializer, reason_in
from api.fields import by_id, entered
from api.filters import IdFilter
from campaigns.models import Campaign, Import, Logger
from campaigns.models.logger import HAS_STATUS, ImportStatus
from campaigns.services import uploads
from campaigns.services.overlaps import overlaps_of
from radiometry.errors import InputError


class UploadSerializer(serializers.ModelSerializer):
    status = serializers.ChoiceField(ImportStatus.choices)
    rows = serializers.IntegerField(source="table.rows", allow_null=True)
    first = serializers.CharField(source="table.first_stamp", allow_null=True, help_text="On its own clock.")
    last = serializers.CharField(source="table.last_stamp", allow_null=True, help_text="On its own clock.")

    class Meta:
        model = Import
        fields = [
            *("id", "campaign", "logger", "archive", "name", "sha256", "size_bytes"),
            *("status", "progress", "message", "question", "rows", "first", "last"),
            *("created_at", "withdrawn_at", "withdrawal_reason"),
        ]


class OverlapSerializer(serializers.Serializer):
    upload = serializers.IntegerField()
    shared_stamps = serializers.IntegerField(allow_null=True, help_text="Null until they are compared.")
    differing_stamps = serializers.IntegerField(allow_null=True)


class UploadDetailSerializer(UploadSerializer):
    read_options = serializers.SerializerMethodField()
    report = serializers.SerializerMethodField(help_text="What `heliocal inspect --json` prints for it.")
    overlaps = serializers.SerializerMethodField()

    class Meta(UploadSerializer.Meta):
        fields = [*UploadSerializer.Meta.fields, "read_options", "report", "overlaps"]

    def get_read_options(self, item: Import) -> dict[str, Any]:
        return uploads.options_of(item)

    def get_report(self, item: Import) -> dict[str, Any] | None:
        return item.table.summary if item.table else None

    @extend_schema_field(OverlapSerializer(many=True))
    def get_overlaps(self, item: Import) -> list[dict[str, int | None]]:
        return [
            {
                "upload": other.pk,
                **{n: getattr(found, n, None) for n in ("shared_stamps", "differing_stamps")},
            }
            for other, found in overlaps_of(item)
        ]


class NewUploadSerializer(serializers.Serializer):
    campaign = by_id(Campaign.objects.all())
    file = serializers.FileField(help_text="A logger file, or a zip of them.")
    logger = by_id(
        Logger.objects.all(),
        required=False,
        allow_null=True,
        help_text="Else it is recognised from the file.",
    )


class UploadAssignmentSerializer(serializers.Serializer):
    logger = by_id(Logger.objects.all())


class UploadReadingSerializer(serializers.Serializer):
    read_options = serializers.DictField(
        required=False, help_text="day_first, decimal, time_columns, sheet, array_id, encoding."
    )


class UploadFilter(filters.FilterSet):
    campaign = IdFilter()
    logger = IdFilter()
    archive = IdFilter()
    name = filters.CharFilter(lookup_expr="icontains")
    sha256 = filters.CharFilter()
    status = filters.ChoiceFilter(choices=ImportStatus.choices, method="with_status")

    def with_status(self, imports: QuerySet[Import], name: str, wanted: str) -> QuerySet[Import]:
        return imports.filter(HAS_STATUS[ImportStatus(wanted)])


class UploadViewSet(UploadedRecords):
    """A worker reads each file. Ask for it until its `status` is no longer reading."""

    queryset = Import.objects.select_related("table").defer("table__summary")
    filterset_class = UploadFilter

    def get_serializer_class(self) -> type[UploadSerializer]:
        return UploadSerializer if self.action == "list" else UploadDetailSerializer

    @extend_schema(
        request={"multipart/form-data": NewUploadSerializer},
        responses={201: UploadDetailSerializer, 200: UploadDetailSerializer},
    )
    def create(self, request: Request) -> Response:
        """Add a file. Bytes that the campaign has already change nothing, and answer 200."""
        given = entered(NewUploadSerializer, request.data)
        if len(request.FILES.getlist("file")) > 1:
            raise InputError("Send one file a call, or several in a zip.")
        item, is_new = uploads.add_upload(content=given.pop("file"), **given, user=user_of(request))
        return self._shown(item, status.HTTP_201_CREATED if is_new else status.HTTP_200_OK)

    @extend_schema(request=WithdrawalSerializer)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        """Take its data out of use. It stays on file."""
        item = self.get_object()
        uploads.withdraw_import(item=item, user=user_of(request), reason=reason_in(request))
        return self._shown(item)

    @extend_schema(request=UploadAssignmentSerializer)
    @action(detail=True, methods=["post"])
    def assign(self, request: Request, pk: str) -> Response:
        """Put it under a logger, or move it to another."""
        item = self.get_object()
        uploads.assign_import(
            item=item, user=user_of(request), **entered(UploadAssignmentSerializer, request.data)
        )
        return self._shown(item)

    @extend_schema(request=UploadReadingSerializer)
    @action(detail=True, methods=["post"])
    def read(self, request: Request, pk: str) -> Response:
        """Try a failed file again. With `read_options`, read it and all its logger's files with those."""
        item = self.get_object()
        options = entered(UploadReadingSerializer, request.data).get("read_options")
        if options is None or not request.data:  # an empty form gives an empty dictionary
            uploads.retry_import(item=item)
        else:
            uploads.change_read_options(item=item, options=options, user=user_of(request))
        return self._shown(item)

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(detail=True)
    def original(self, request: Request, pk: str) -> FileResponse:
        """The bytes that were uploaded."""
        item = self.get_object()
        return download(item.original.name, item.name.rsplit("/", 1)[-1])

    def _shown(self, item: Import, code: int = status.HTTP_200_OK) -> Response:
        item.refresh_from_db()
        return Response(UploadDetailSerializer(item).data, code)
