"""Example scenarios and their decks."""
