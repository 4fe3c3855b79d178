"""A ready model: input-output accounts inside a Keynesian economy, after Barker (1976)."""
