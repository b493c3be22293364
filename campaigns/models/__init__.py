from campaigns.models.campaign import Campaign, Participation, Site
from campaigns.models.job import Job, JobState
from campaigns.models.logbook import (
    Cleaning,
    ClockCorrection,
    ClockResolution,
    Day,
    DayCheck,
    Exclusion,
    LogEntry,
    Photo,
)
from campaigns.models.logger import Channel, Import, Logger, StoredTable, VoltageCalibration
from campaigns.models.site_record import CheckState, SiteCheck, SiteFile
from campaigns.models.survey import Survey

__all__ = [
    "Campaign",
    "Channel",
    "CheckState",
    "Cleaning",
    "ClockCorrection",
    "ClockResolution",
    "Day",
    "DayCheck",
    "Exclusion",
    "Import",
    "Job",
    "JobState",
    "LogEntry",
    "Logger",
    "Participation",
    "Photo",
    "Site",
    "SiteCheck",
    "SiteFile",
    "StoredTable",
    "Survey",
    "VoltageCalibration",
]
