"""Reading cases, and writing results safely."""
