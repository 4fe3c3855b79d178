"""Find a SAM, or any one table, by its structure and its arithmetic."""
