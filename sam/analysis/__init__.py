"""The Leontief model, multipliers and decompositions."""
