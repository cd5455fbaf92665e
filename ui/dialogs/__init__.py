"""The dialogs that bring files in and send results out."""
