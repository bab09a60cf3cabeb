"""ECLIPSE-style decks as text: reading them, and editing a working copy. Needs no simulator."""
