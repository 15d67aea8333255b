"""The station search on a U-line with identical workers."""
