"""Run a study: plan its jobs, compute each replicate, and store the replicates in files."""
