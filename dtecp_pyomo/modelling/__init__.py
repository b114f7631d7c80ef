"""The abstract Pyomo model, and reading a user's instance of it."""
