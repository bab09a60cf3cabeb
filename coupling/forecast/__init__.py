"""The coupled loop and its store."""
