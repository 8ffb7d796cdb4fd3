"""Readers of genomic formats, and the matching of chromosomes' names."""
