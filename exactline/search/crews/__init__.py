"""The exact search for a line with crews."""
