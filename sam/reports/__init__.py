"""Results as terminal text, JSON and files."""
