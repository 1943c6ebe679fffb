"""What every other folder uses: errors, messages, dates, arrays and the table of columns."""
