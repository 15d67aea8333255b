"""Simulated annealing for a line with crews, and for one that must stay close to today's plan."""
