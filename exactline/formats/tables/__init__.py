"""From cells to the roles of rows and columns, and from those to a line, a shop or a plan."""
