"""The exact search for lines whose tasks form a chain."""
