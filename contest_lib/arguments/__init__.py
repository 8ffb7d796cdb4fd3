"""From what users pass to the types of `data`. Bad input raises a ValueError."""
