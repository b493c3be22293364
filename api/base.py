"""What the viewsets share."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import exceptions, parsers, status, viewsets
from rest_framework.request import Request

from accounts.models import Role
from api.access import user_of
from campaigns.services.uploads import check_request_size
from radiometry.errors import InputError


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


class TooLarge(exceptions.APIException):
    status_code = status.HTTP_413_REQUEST_ENTITY_TOO_LARGE


class UploadedRecords(Records):
    """Takes files, and refuses a body over the limit unread."""

    write_role = Role.TECHNICIAN
    parser_classes = [parsers.MultiPartParser, parsers.JSONParser, parsers.FormParser]
    own_errors = {"POST": {"413": "The body is over the size limit."}}

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        try:  # before authentication, whose check of a session reads the body
            check_request_size(request.headers.get("Content-Length"))
        except InputError as error:
            raise TooLarge(str(error)) from None
        super().initial(request, *args, **kwargs)
