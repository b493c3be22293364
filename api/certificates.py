import json
from datetime import UTC, datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpResponseBase
from django_filters import rest_framework as filters
from django_filters.fields import IsoDateTimeField
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.downloads import download
from accounts.models import Role
from api import conditional
from api.access import user_of
from api.base import Records
from api.filters import IdFilter
from calibration.certificates.models import Certificate, CertificateStatus


class CertifiedValueSerializer(serializers.Serializer):
    name = serializers.CharField(help_text="responsivity, or a factor's name such as ghi.")
    unit = serializers.CharField()
    value = serializers.FloatField(help_text="As certified: rounded to match its uncertainty.")
    expanded_uncertainty = serializers.FloatField()
    coverage_factor = serializers.FloatField()


class CertificateSerializer(serializers.ModelSerializer):
    customer = serializers.CharField(source="customer_name")
    responsivity = serializers.SerializerMethodField(help_text="µV/(W/m²); null where factors are certified.")
    values = CertifiedValueSerializer(many=True)
    superseded_by = serializers.SerializerMethodField(help_text="The id of the certificate that replaces it.")
    url = serializers.HyperlinkedIdentityField("api-certificate-detail")
    pdf_url = serializers.HyperlinkedIdentityField("api-certificate-pdf")
    dcc_url = serializers.HyperlinkedIdentityField("api-certificate-dcc")

    class Meta:
        model = Certificate
        fields = [
            *("id", "number", "status", "status_reason", "superseded_by", "issued_at", "changed_at"),
            *("instrument", "serial", "model", "customer", "method", "measured_until"),
            *("responsivity", "values", "scale", "simulated", "demo"),
            *("url", "pdf_url", "pdf_sha256", "dcc_url", "dcc_sha256"),
        ]
        read_only_fields = fields

    def get_responsivity(self, certificate: Certificate) -> float | None:
        return next((float(each.value) for each in certificate.values if each.name == "responsivity"), None)

    def get_superseded_by(self, certificate: Certificate) -> int | None:
        newer = certificate.superseded_by
        return newer.pk if newer and newer.is_visible_to(user_of(self.context["request"])) else None


class CertificateDetailSerializer(CertificateSerializer):
    content = serializers.SerializerMethodField(help_text="All that the PDF says, frozen at issue.")

    class Meta(CertificateSerializer.Meta):
        fields = [*CertificateSerializer.Meta.fields, "content"]

    @extend_schema_field(OpenApiTypes.OBJECT)
    def get_content(self, certificate: Certificate) -> Any:
        return json.loads(certificate.document)


class _MomentField(IsoDateTimeField):
    default_error_messages = {
        "invalid": "Give a time such as 2026-01-31T12:00:00Z. In a URL, + is written %%2B."
    }

    def to_python(self, value: Any) -> datetime | None:
        try:
            moment = super().to_python(value)
            return moment and moment.astimezone(UTC)
        except OverflowError:
            raise ValidationError("That time is out of range.") from None


class _MomentFilter(filters.IsoDateTimeFilter):
    field_class = _MomentField


class CertificateFilter(filters.FilterSet):
    serial = filters.CharFilter(help_text="Exactly as on the certificate.")
    number = filters.CharFilter()
    instrument = IdFilter()
    status = filters.ChoiceFilter(choices=CertificateStatus.choices)
    changed_since = _MomentFilter(
        "changed_at", "gte", help_text="Issued, superseded or withdrawn at or after this time."
    )


class _AnyAccept(DefaultContentNegotiation):
    """A file has one type, whatever is asked for; errors are JSON."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


def _documented(answer: Any, media_type: str = "application/json") -> Any:
    responses = {(200, media_type): answer, **conditional.NOT_MODIFIED}
    return extend_schema(parameters=conditional.PARAMETERS, responses=responses)


class CertificateViewSet(Records):
    """Issued, superseded and withdrawn certificates, newest first. A partner sees those issued to it."""

    read_role = Role.PARTNER
    queryset = Certificate.objects.select_related("superseded_by").defer("superseded_by__document")
    serializer_class = CertificateSerializer
    filterset_class = CertificateFilter

    def get_queryset(self) -> QuerySet[Certificate]:
        certificates = super().get_queryset()
        return certificates if self.action == "retrieve" else certificates.defer("document")

    def get_serializer_class(self) -> type[CertificateSerializer]:
        return CertificateDetailSerializer if self.action == "retrieve" else CertificateSerializer

    @_documented(CertificateSerializer(many=True))
    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return conditional.unless_unchanged(request, super().list(request, *args, **kwargs))

    @_documented(CertificateDetailSerializer)
    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return conditional.unless_unchanged(request, super().retrieve(request, *args, **kwargs))

    @_documented(OpenApiTypes.BINARY, "application/pdf")
    @action(detail=True, content_negotiation_class=_AnyAccept)
    def pdf(self, request: Request, pk: str) -> HttpResponseBase:
        """The PDF/A, the same bytes for ever. Its ETag is its SHA-256."""
        found = self.get_object()
        return _file(request, found.pdf.name, f"{found.number}.pdf", "application/pdf", found.pdf_sha256)

    @_documented(OpenApiTypes.BINARY, "application/xml")
    @action(detail=True, content_negotiation_class=_AnyAccept)
    def dcc(self, request: Request, pk: str) -> HttpResponseBase:
        """The Digital Calibration Certificate, schema 3.3.0. Its ETag is its SHA-256."""
        found = self.get_object()
        return _file(request, found.dcc.name, f"{found.number}.xml", "application/xml", found.dcc_sha256)


def _file(
    request: Request, stored_name: str, file_name: str, media_type: str, sha256: str
) -> HttpResponseBase:
    return conditional.unchanged(request, sha256) or conditional.tagged(
        download(stored_name, file_name, media_type), sha256
    )
