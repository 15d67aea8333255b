"""From options to a checked result. Each problem has a folder; the rest serves several."""
