"""Starting a design: a sketched case, and the height that a plan needs."""
