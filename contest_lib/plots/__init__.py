"""Draw the figures of results, screens and raw samples."""
