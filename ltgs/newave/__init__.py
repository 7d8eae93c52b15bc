"""The decks of NEWAVE, the official Brazilian planning model."""
