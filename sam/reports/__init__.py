"""Each kind of result becomes a Report, and a Report becomes text, JSON, a workbook or a page."""
