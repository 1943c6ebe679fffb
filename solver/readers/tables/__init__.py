"""From the bytes of a text file or a workbook to typed columns: sheets, headers and cells."""
