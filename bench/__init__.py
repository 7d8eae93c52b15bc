"""Benchmarks of `newton` against IPOPT. Run `python -m bench --help`."""
