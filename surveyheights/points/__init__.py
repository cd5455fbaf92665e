"""Marks and points: tables, columns, angles and coordinate systems."""
