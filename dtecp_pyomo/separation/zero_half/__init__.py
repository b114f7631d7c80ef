"""{0, ½} cuts: Chvátal–Gomory cuts whose multipliers are 0 or ½."""
