"""The exact search, which proves them."""
