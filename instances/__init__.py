"""Random lines and bundled examples."""
