"""The 3D network, adjusted in geocentric coordinates on GRS80."""
