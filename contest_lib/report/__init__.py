"""What a result shows: its tables, its guarantee and its printed text."""
