"""Numerical kernels on plain arrays. Nothing here knows a label."""
