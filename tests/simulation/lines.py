"""Lines for the tests of the simulation."""

import exactline


def serial(*times, **fields):
    """Give a line with these times, and its plan with one task at each station."""
    line = exactline.Line(list(times), **fields)
    return line, {"stations": [{"tasks": [task]} for task in line.tasks]}
