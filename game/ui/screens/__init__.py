"""One module for each screen: events go in, and a scene comes out."""
