"""Fluids, pressure gradients, chokes and lift tables: pure functions on arrays."""
