"""The plots of results and tools."""
