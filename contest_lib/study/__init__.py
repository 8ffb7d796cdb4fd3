"""Run a simulation study, from its config to its report.

`spec` expands a config into tasks. `designs` draws data with a known signal, on which the library,
the `competitors` and the user's `plugins` are run. `scoring` measures one replicate, and `run`
plans the jobs and stores their replicates. `findings` makes the tables, the claims and the report,
with figures from `plots`. `fingerprint` hashes the code, so that an edit reruns only what it must.
"""

from contest_lib.study import released

released.install()
