"""Simulated annealing for lines of any size."""
