"""The job that is open: its edits, its undo history and its results."""
