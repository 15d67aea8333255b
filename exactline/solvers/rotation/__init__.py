"""Job rotation."""
