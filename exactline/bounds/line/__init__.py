"""Bounds for a serial line."""
