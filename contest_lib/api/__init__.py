"""The public functions and what they return. Only this layer can both test and draw."""
