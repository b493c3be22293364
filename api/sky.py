from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import parsers, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import BaseRouter

from accounts.models import Role
from api.access import user_of
from api.base import Records
from api.filters import IdFilter
from api.uploads import TooLarge, UploadWithdrawalSerializer, id_of
from campaigns.models import Campaign
from campaigns.services import uploads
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
    campaign = id_of(Campaign.objects.all())
    file = serializers.FileField(help_text="One image, with its time in its name or EXIF data.")
    is_clear = serializers.BooleanField(default=False, help_text="It joins the fit and the library.")


class SkyImageFilter(filters.FilterSet):
    campaign = IdFilter(field_name="feed__campaign")
    sha256 = filters.CharFilter()
    status = filters.ChoiceFilter(choices=SkyImageStatus.choices)
    since = filters.IsoDateTimeFilter(field_name="time", lookup_expr="gte")
    until = filters.IsoDateTimeFilter(field_name="time", lookup_expr="lte")


class SkyImageViewSet(Records):
    """A worker judges each image. Ask for it until its `status` is no longer waiting."""

    write_role = Role.TECHNICIAN
    queryset = SkyImage.objects.select_related("feed").order_by("-id")
    serializer_class = SkyImageSerializer
    filterset_class = SkyImageFilter
    parser_classes = [parsers.MultiPartParser, parsers.JSONParser, parsers.FormParser]

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        try:  # before authentication, whose check of a session reads the body
            uploads.check_request_size(request.headers.get("Content-Length"))
        except InputError as error:
            raise TooLarge(str(error)) from None
        super().initial(request, *args, **kwargs)

    @extend_schema(
        request={"multipart/form-data": NewSkyImageSerializer},
        responses={201: SkyImageSerializer, 200: SkyImageSerializer},
    )
    def create(self, request: Request) -> Response:
        """Add an image. Bytes that the campaign has already are not added again, and answer 200."""
        form = NewSkyImageSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        campaign, content, is_clear = (form.validated_data[name] for name in ("campaign", "file", "is_clear"))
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

    @extend_schema(request=UploadWithdrawalSerializer)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        """Take it out of the cloud channels and the library. It stays on file."""
        image, form = self.get_object(), UploadWithdrawalSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        services.withdraw_image(image=image, user=user_of(request), reason=form.validated_data["reason"])
        return Response(SkyImageSerializer(image).data)


def register(router: BaseRouter) -> None:
    router.register("sky-images", SkyImageViewSet, "api-sky-image")
