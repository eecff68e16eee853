"""Comparing methods: seeded models, runs under limits, their records, and what they show."""
