"""The day's problem: one interface, several methods."""
