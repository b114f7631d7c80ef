"""What the attributes of sites and links mean, whether they come from a file or from a graph object."""
