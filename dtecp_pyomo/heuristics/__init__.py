"""Finding good networks, without any proof."""
