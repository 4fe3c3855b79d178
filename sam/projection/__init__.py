"""Update and project input-output coefficients, and test how far to trust them."""
