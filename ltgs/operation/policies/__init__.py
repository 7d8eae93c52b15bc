"""The built-in operating policies, a module for each, and `registry`, which finds any policy by its name."""
