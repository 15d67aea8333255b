"""From bytes to cells: encodings, delimited text, workbooks and data frames."""
