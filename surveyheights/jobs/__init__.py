"""A job: the user's marks and choices, what follows from them, and its file."""
