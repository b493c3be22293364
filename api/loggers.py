from typing import Any

from django.db import transaction
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, parsers, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.locks import take_turn
from accounts.models import Role
from api.access import user_of
from api.base import Records
from api.fields import ColumnField, by_id, entered
from api.filters import IdFilter
from campaigns.models import Campaign, Channel, Import, Logger
from campaigns.services import mapping, uploads
from instruments.models import Instrument


class EditedMeanwhile(exceptions.APIException):
    status_code = status.HTTP_409_CONFLICT


class ChannelSerializer(serializers.ModelSerializer):
    column = ColumnField(help_text="The header's name, or a position from 1.")
    unit = serializers.CharField(max_length=40)
    instrument = by_id(Instrument.objects.all(), required=False, allow_null=True)

    class Meta:
        model = Channel
        fields = ["column", "quantity", "unit", "instrument", "scale", "logged_with", "corrected", "sensor"]


class LoggerSerializer(serializers.ModelSerializer):
    campaign = by_id(Campaign.objects.all())
    clock = serializers.CharField(max_length=64, help_text="Such as +01:00, or Europe/Madrid.")
    channels = ChannelSerializer(many=True, help_text="All of them: a change replaces the list.")
    read_options = serializers.DictField(required=False)
    revision = serializers.IntegerField(
        required=False, help_text="Send the one you read, and a change made meanwhile answers 409."
    )
    upload = by_id(
        Import.objects.all(),
        required=False,
        write_only=True,
        help_text="A file to put under it. Waiting files of the same layout follow.",
    )

    class Meta:
        model = Logger
        fields = ["id", "campaign", *mapping.LOGGER_FIELDS, "read_options", "channels", "revision", "upload"]
        validators: list[Any] = []  # save_mapping refuses a name that is taken, in better words


class LoggerFilter(filters.FilterSet):
    campaign = IdFilter()
    name = filters.CharFilter(lookup_expr="icontains")


class LoggerViewSet(Records):
    """A logger holds what its files' clock and columns mean."""

    write_role = Role.TECHNICIAN
    queryset = Logger.objects.prefetch_related("channels")
    serializer_class = LoggerSerializer
    filterset_class = LoggerFilter
    parser_classes = [parsers.JSONParser]
    own_errors = {"PATCH": {"409": "Someone else saved it since the `revision` that was sent."}}

    @extend_schema(responses={201: LoggerSerializer})
    def create(self, request: Request) -> Response:
        given = entered(LoggerSerializer, request.data)
        logger = Logger(campaign=given["campaign"], read_options=given.get("read_options", {}))
        return Response(self._saved(logger, given), status.HTTP_201_CREATED)

    @transaction.atomic
    def partial_update(self, request: Request, pk: str) -> Response:
        given = entered(LoggerSerializer, request.data, instance=self.get_object(), partial=True)
        take_turn(self.get_object().campaign)
        logger = self.get_object()  # what is not sent stays as it is by now
        if given.get("campaign", logger.campaign) != logger.campaign:
            raise serializers.ValidationError({"campaign": "A logger stays in its campaign."})
        if given.get("revision", logger.revision) != logger.revision:
            raise EditedMeanwhile(f"Someone else saved this logger; its revision is now {logger.revision}.")
        if "read_options" in given:
            uploads.set_read_options(logger=logger, options=given["read_options"], user=user_of(request))
        return Response(self._saved(logger, given))

    def _saved(self, logger: Logger, given: dict[str, Any]) -> dict[str, Any]:
        for name in given.keys() & mapping.LOGGER_FIELDS:
            setattr(logger, name, given[name])
        channels = [Channel(**each) for each in given["channels"]] if "channels" in given else None
        saved = mapping.save_mapping(
            logger=logger,
            channels=list(logger.channels.all()) if channels is None else channels,
            user=user_of(self.request),
            first_file=given.get("upload"),
        )
        return LoggerSerializer(self.get_queryset().get(pk=saved.pk)).data
