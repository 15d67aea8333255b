"""Emitting a program to CP-SAT or to HiGHS, and solving it there."""
