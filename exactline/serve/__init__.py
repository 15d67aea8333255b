"""The workspace in the browser. It uses the public library alone."""
