"""The largest book that is read. docs/book-format.md states the same figures."""

MOST_ORDERS = 5_000
MOST_LINES = 500
MOST_DAYS = 3_660  # ten years, either side of day 1
MOST_BYTES = 50_000_000  # a CSV file, or a workbook once unpacked
MOST_ROWS = 200_000  # rows that hold something, in any one table
MOST_CELLS = 3_000_000
MOST_PIECES = 10**12
