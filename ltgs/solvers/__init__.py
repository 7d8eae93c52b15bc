"""The methods. Each takes a problem and returns a schedule; `run.run` checks and prices it."""
