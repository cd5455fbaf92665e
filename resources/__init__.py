"""Bundled geoids, samples, icons and fonts."""
