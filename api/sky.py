from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from api.access import user_of
from api.base import UploadedRecords
from api.entries import WithdrawalSerializer, reason_in
from api.fields import by_id, entered
from api.filters import IdFilter
from campaigns.models import Campaign
from campaigns.sky import services
from campaigns.sky.models import SkyImage, SkyImageStatus
from radiometry.errors import InputError


class SkyImageSerializer(serializers.ModelSerializer):
    campaign = serializers.IntegerField(source="feed.campaign_id")
    status = serializers.CharField(help_text="waiting, done or failed.")
    basis = serializers.CharField(help_text="library or threshold; empty where it was not judged.")
    warnings = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = SkyImage
        fields = [
            *("id", "campaign", "name", "sha256", "size_bytes", "is_clear", "status", "message", "time"),
            *("basis", "cloud_cover_percent", "sun_cloud_angle_deg", "warnings"),
            *("created_at", "withdrawn_at", "withdrawal_reason"),
        ]


class NewSkyImageSerializer(serializers.Serializer):
    campaign = by_id(Campaign.objects.all())
    file = serializers.FileField(help_text="One image, with its time in its name or EXIF data.")
    is_clear = serializers.BooleanField(default=False, help_text="It joins the fit and the library.")


class SkyImageFilter(filters.FilterSet):
    campaign = IdFilter(field_name="feed__campaign")
    sha256 = filters.CharFilter()
    status = filters.ChoiceFilter(choices=SkyImageStatus.choices)
    since = filters.IsoDateTimeFilter(field_name="time", lookup_expr="gte")
    until = filters.IsoDateTimeFilter(field_name="time", lookup_expr="lte")


class SkyImageViewSet(UploadedRecords):
    """A worker judges each image. Ask for it until its `status` is no longer waiting."""

    queryset = SkyImage.objects.select_related("feed").order_by("-id")
    serializer_class = SkyImageSerializer
    filterset_class = SkyImageFilter

    @extend_schema(
        request={"multipart/form-data": NewSkyImageSerializer},
        responses={201: SkyImageSerializer, 200: SkyImageSerializer},
    )
    def create(self, request: Request) -> Response:
        """Add an image. Bytes that the campaign has already are not added again, and answer 200."""
        given = entered(NewSkyImageSerializer, request.data)
        campaign, content, is_clear = (given[name] for name in ("campaign", "file", "is_clear"))
        feed = services.feed_of(campaign)
        if feed is None:
            raise InputError("This campaign has no sky camera. Add one on its Sky page.")
        if len(request.FILES.getlist("file")) > 1 or services.is_zip(content):
            raise InputError("Send one image a call. The campaign's Sky page takes many, and zips.")
        image, is_new = services.add_image(
            feed=feed, content=content, user=user_of(request), is_clear=is_clear
        )
        code = status.HTTP_201_CREATED if is_new else status.HTTP_200_OK
        return Response(SkyImageSerializer(image).data, code)

    @extend_schema(request=WithdrawalSerializer)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        """Take it out of the cloud channels and the library. It stays on file."""
        image = self.get_object()
        services.withdraw_image(image=image, user=user_of(request), reason=reason_in(request))
        return Response(SkyImageSerializer(image).data)
