"""Geoid models: grids, their file formats and the catalogue of known models."""
