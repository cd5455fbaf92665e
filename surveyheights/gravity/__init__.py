"""The gravity field: harmonics, anomalies, ring integration and height systems."""
