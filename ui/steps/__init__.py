"""The panels of the five steps."""
