"""What the viewsets share."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import viewsets

from accounts.models import Role
from api.access import user_of


class Records(viewsets.ReadOnlyModelViewSet):
    """Lists and shows `queryset`, narrowed by its `visible_to` where it has one."""

    read_role = Role.TECHNICIAN
    write_role: Role | None = None
    lookup_value_regex = r"\d{1,18}"

    def get_queryset(self) -> QuerySet[Any]:
        records: Any = super().get_queryset()
        if getattr(self, "swagger_fake_view", False) or not hasattr(records, "visible_to"):
            return records
        return records.visible_to(user_of(self.request))
