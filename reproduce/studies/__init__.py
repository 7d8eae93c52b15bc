"""Experiments that the paper describes in words only, or not at all."""
