"""The public functions. Each turns a request into jobs, and their outcome into a result."""
