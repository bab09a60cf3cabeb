"""VFPPROD tables."""
