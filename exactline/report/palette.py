"""Colours of Okabe and Ito (2008), which stay apart under colour blindness."""

COLOURS = ("#56B4E9", "#E69F00", "#5FCFAE", "#F0E442", "#E0A3C5", "#BBBBBB", "#F09A62")
"""The fill colours, made light enough that black text on each has a contrast ratio above 7."""


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]
