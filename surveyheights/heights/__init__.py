"""The height model: a geoid plus a surface, how it is judged, and the heights it gives."""
