"""The science and the file readers. Nothing here imports Django, so it all works from a notebook."""

__version__ = "0.1.0"
