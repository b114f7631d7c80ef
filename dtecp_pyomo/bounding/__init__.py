"""The root LP, its prices, and the links that they eliminate."""
