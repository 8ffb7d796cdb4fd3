"""Draw the study's figures from the tables that `findings.figures` prepares."""
