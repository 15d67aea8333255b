"""Balancing a line with workers side by side."""
