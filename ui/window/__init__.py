"""The main window: the start page, the workspace, the menus and the job's files."""
