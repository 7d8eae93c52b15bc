"""From users' files to a checked case: bytes, then tables of cells, then plants and monthly series."""
