"""The height network: h, H and N at each station, from their differences along lines."""
