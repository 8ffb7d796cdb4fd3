"""Readers for the formats of spike sorters and neurophysiology toolboxes."""
