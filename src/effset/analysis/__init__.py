"""Questions that take many searches or none: the nadir point, ranges, the front, and checks of one point."""
