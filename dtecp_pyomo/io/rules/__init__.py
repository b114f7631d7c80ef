"""All reading of rules: from the network's own columns, and from the files that go with it."""
