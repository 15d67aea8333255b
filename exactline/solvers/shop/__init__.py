"""Scheduling a hybrid flow shop."""
