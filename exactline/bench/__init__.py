"""Batches of lines, measured against a reference table."""
