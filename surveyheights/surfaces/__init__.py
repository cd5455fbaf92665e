"""Correction surfaces: fitting, validation and comparison."""
