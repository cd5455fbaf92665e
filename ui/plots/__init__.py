"""Maps and charts, drawn on screen and on paper alike."""
