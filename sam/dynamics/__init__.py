"""Year-by-year simulation, and the choice of policy."""
