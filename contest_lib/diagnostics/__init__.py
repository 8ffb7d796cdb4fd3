"""Checks of a null's assumptions. Each returns the sentence of a warning, or None.

A warning is a test too. Each is set to fire in about 1% of the data sets that meet the assumption.
"""

FALSE_WARNINGS = 0.01
