"""What Home lists about a campaign."""
