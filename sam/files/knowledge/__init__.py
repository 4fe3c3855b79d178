"""The sheets on which users state what they know."""
