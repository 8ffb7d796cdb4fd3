"""Load and call the user's own designs, procedures and metrics, in Python or in R."""
