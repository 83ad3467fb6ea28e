"""The report for readers, as a page or a workbook."""
