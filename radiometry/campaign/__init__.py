"""A campaign as data: its description, its file, and the computation of its calibrations."""
