"""The methods. Each takes a problem and returns a schedule; `run.solve` checks and prices it."""
