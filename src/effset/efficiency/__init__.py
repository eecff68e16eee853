"""Efficiency itself: certificates, the gap function, projection and the payoff table."""
