"""Balancing a loop, a U-line, or a line with shared tasks."""
