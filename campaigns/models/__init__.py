from campaigns.models.campaign import Campaign, Participation, Site
from campaigns.models.job import Job, JobState
from campaigns.models.logbook import Cleaning, ClockCorrection, Day, Exclusion, LogEntry
from campaigns.models.logger import Channel, Import, Logger, StoredTable, VoltageCalibration

__all__ = [
    "Campaign",
    "Channel",
    "Cleaning",
    "ClockCorrection",
    "Day",
    "Exclusion",
    "Import",
    "Job",
    "JobState",
    "LogEntry",
    "Logger",
    "Participation",
    "Site",
    "StoredTable",
    "VoltageCalibration",
]
