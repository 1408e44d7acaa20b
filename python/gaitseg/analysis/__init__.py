"""From cycles to findings."""
