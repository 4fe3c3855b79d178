"""The growth model's workbook."""
