from rest_framework.routers import BaseRouter

from api import cleanings, clocks, days, log_entries


def register(router: BaseRouter) -> None:
    router.register("cleanings", cleanings.CleaningViewSet, "api-cleaning")
    router.register("logbook-entries", log_entries.LogEntryViewSet, "api-log-entry")
    router.register("logbook-photos", log_entries.PhotoViewSet, "api-photo")
    router.register("days", days.DayViewSet, "api-day")
    router.register("day-checks", days.DayCheckViewSet, "api-day-check")
    router.register("clock-corrections", clocks.ClockCorrectionViewSet, "api-clock-correction")
