"""The growth model, from its workbook or from a published table."""
