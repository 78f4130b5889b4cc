"""The one reader and writer of users' CSV and workbook files."""
