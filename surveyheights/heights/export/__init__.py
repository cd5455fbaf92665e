"""Heights as a table or a drawing for the next program."""
