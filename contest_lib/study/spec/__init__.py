"""Define what to run: a checked config, and the tasks and scenarios that it expands into."""
