from rest_framework.routers import BaseRouter

from api import loggers, uploads


def register(router: BaseRouter) -> None:
    router.register("uploads", uploads.UploadViewSet, "api-upload")
    router.register("loggers", loggers.LoggerViewSet, "api-logger")
