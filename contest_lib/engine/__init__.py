"""Run any test from its record: `prepare` builds the null, and `solve` scans the data."""
