"""Plans on an unpaced line: what they make in a shift, and the search for one that makes enough."""
