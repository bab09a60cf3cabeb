"""Wells and flow lines given as CSV files."""
