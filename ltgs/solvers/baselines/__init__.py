"""The methods that the interior-point methods are compared with. Each calls a solver from a library."""
