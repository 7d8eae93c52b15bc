"""The built-in cases, their sources and their certificates, with the scripts that rebuild them."""
