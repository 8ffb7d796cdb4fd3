"""Power on pilot data: how many trials are needed, or how small a change would be found.

curve       the fit of a power curve, and the interval for the point where it meets the target
request     what `contest power` is asked, and the experiments that answer it
search      a few runs that find where the study should spend the rest
answer      the tables, from a study's replicates
wording     the same as sentences
plots       the figure
outputs     the files
"""

# A study that has a `target_power` writes these into its folder.
FILES = ("power.csv", "sample_size.csv", "figure.png", "answer.txt")
