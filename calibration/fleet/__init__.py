"""The fleet over the years: histories, findings, statistics and campaign reports."""
