"""The plots of campaigns and sites."""
