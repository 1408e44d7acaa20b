"""From bytes to a table's columns: encodings, dialects, headers and rows."""
