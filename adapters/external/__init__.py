"""Any ECLIPSE-style executable, restarted for each step."""
