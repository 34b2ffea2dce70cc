"""Tables of macro series, in each of the shapes that they are published in."""
