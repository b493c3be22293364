from dataclasses import asdict
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Role
from radiometry.methods import METHODS

METHOD_NAMES = [(name, name) for name in METHODS]


class MethodSerializer(serializers.Serializer):
    name = serializers.CharField()
    title = serializers.CharField()
    summary = serializers.CharField()
    follows = serializers.CharField(source="source")
    kinds = serializers.ListField(child=serializers.CharField())
    reference_quantities = serializers.ListField(child=serializers.CharField())
    takes_correction_set = serializers.BooleanField()
    presets = serializers.SerializerMethodField()
    settings = serializers.SerializerMethodField()

    def get_presets(self, method: Any) -> dict[str, dict[str, Any]]:
        return {name: dict(preset.values) for name, preset in method.presets.items()}

    def get_settings(self, method: Any) -> list[dict[str, Any]]:
        return [asdict(info) for info in method.settings.describe()]


class MethodViewSet(viewsets.ViewSet):
    read_role = Role.TECHNICIAN

    @extend_schema(responses=MethodSerializer(many=True))
    def list(self, request: Request) -> Response:
        """Every method with its settings, their defaults and sources."""
        return Response(MethodSerializer(list(METHODS.values()), many=True).data)
