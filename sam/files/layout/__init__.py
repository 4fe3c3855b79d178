"""Find the table in a grid, by its structure and its arithmetic."""
