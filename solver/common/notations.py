"""Excel's number formats."""

PLAIN = "0"
WHOLE = "#,##0"
TENTHS = "#,##0.0"
HUNDREDTHS = "#,##0.00"
RAW = "0.000E+00"
DATE = "yyyy-mm-dd"
TEXT = "@"
