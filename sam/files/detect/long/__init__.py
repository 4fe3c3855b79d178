"""Find the table in a list of cells: tidy CSV, SDMX-CSV, Eurostat's bulk files, JSON-stat."""
