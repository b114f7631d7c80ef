"""Large neighbourhood search: tear out a part of the best network, and build it anew."""
