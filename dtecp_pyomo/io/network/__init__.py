"""From what a file lists to an instance. These steps are the same for every format."""
