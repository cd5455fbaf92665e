"""Reports to preview, printer and PDF."""
