"""The vertices of a polyhedron under successive cuts."""
