"""Find the tables in a grid."""
