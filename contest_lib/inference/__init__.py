"""`prepare` checks a request and chooses its null, `solve` runs it, and `Findings` reports."""
