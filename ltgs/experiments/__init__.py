"""Jobs made of many solves."""
