"""The fewest workers who keep a takt, where they may stand side by side."""
