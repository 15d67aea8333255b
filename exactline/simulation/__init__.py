"""An unpaced line whose task times vary, run unit by unit."""
