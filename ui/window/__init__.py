"""The main window and the job it holds."""
