"""Diagnosing and balancing a SAM."""
