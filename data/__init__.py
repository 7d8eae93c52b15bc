"""The built-in cases, their sources, the certificates of their lower bounds, and scripts to rebuild them."""
