"""Small sheets that are read cell by cell: lists under headings, and lists of labels."""
