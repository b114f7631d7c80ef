"""Branch-and-price over paths, for a few served sites among optional ones. See docs/branch-and-price.md."""
