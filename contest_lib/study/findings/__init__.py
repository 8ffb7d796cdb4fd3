"""What a study found: its summary, claims, figures, provenance and report."""
