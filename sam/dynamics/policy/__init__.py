"""The instruments that minimise a quadratic loss."""
