"""The REST API under /api/v1/: serializers and viewsets, with no logic of their own."""
