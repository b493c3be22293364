"""Tests of whether a measurement can be trusted, whatever the method."""
