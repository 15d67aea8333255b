"""Simulated annealing over who does what and who stands where, with the laps worked out."""
