"""Turn the arguments that users pass into the types of `data`. Bad input raises a ValueError."""
