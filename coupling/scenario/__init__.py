"""Scenario files, read into validated, frozen objects in metric units."""
