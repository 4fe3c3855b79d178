"""Tell what accounts, rows and columns stand for, from their words and from their figures."""
