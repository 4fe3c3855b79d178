"""Pictures of results, each with its finding in words."""
