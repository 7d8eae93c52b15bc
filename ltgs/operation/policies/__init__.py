"""The built-in operating policies, a module for each, and the registry that finds any policy by its name."""
