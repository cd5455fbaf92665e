"""What a report says, as plain data: sections, tables and figures."""
