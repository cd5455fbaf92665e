"""A height model as a grid for the field."""
