"""The design `pilot`, which resamples the user's own data and plants changes in them.

`keys` describes the data in a config, `reading` loads them, and `planting` draws the data sets.
A task imports `planting` by name, so that the file readers are no part of any other design's hash.
"""

NAME = "pilot"
FUNCTION = f"{__name__}.planting:pilot"
# With `resampled: true`, this many consecutive replicates share one resample of the pilot.
REPLICATES_PER_RESAMPLE = 10
