"""The minimum maximal flow of a network."""
