"""The station search: fix a cycle time, then fill the line one station at a time."""
