from django.db import DatabaseError, connection
from django.http import HttpRequest, JsonResponse

from accounts.access import public


@public
def health(request: HttpRequest) -> JsonResponse:
    """For a supervisor: whether pages can be served. Jobs wait out a broker that is away."""
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except DatabaseError:
        return JsonResponse({"status": "the database does not answer"}, status=503)
    return JsonResponse({"status": "ok"})
