"""Report what a study found, in its summary tables, claims, figures and HTML report."""
