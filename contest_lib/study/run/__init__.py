"""Running a study: the plan of jobs, one replicate, and the files that hold many."""
