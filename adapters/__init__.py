"""Everything that knows a reservoir simulator or its files."""
