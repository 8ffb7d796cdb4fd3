"""Readers that turn each wide layout into a table with a row for each event or bin."""
