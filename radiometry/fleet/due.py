"""When a calibration is due."""

import calendar
from datetime import date, timedelta


def months_after(day: date, months: int) -> date:
    """The same day of the month, or that month's last."""
    year, month = divmod(12 * day.year + day.month - 1 + months, 12)
    year = min(year, date.max.year)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


def last_due_by(day: date, months: int) -> date:
    """The latest calibration that is due on `day` or before."""
    latest = months_after(day, -months)
    while months_after(latest + timedelta(days=1), months) <= day:
        latest += timedelta(days=1)
    return latest
