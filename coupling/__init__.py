"""Wellcast: field forecasts with the production network optimised at every step."""
