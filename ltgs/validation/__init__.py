"""Checks of data that the model accepts: implausible values, likely mistakes, and causes of infeasibility."""
