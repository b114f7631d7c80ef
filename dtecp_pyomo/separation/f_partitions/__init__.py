"""F-partition inequalities, and other rows that round a sum of cuts."""
