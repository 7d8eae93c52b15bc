"""Operating a system month by month without knowing future inflows: simulation and its forecasts."""
