"""Readers of text, workbooks, arrays and Parquet, and the table that every format becomes."""
