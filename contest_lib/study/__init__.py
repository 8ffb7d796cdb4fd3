"""The simulation study.

spec/       what to run: a config, expanded into tasks
designs/    data with a known signal
scoring/    the metrics of one replicate
run/        running it: the plan of jobs, one replicate, and the files of many
findings/   what it found: summary, claims, figures and report
"""

from contest_lib.study import released

released.install()
