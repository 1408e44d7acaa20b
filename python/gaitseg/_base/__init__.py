"""What every other part builds on: result types, errors, checks, limits and threads."""
