"""The parts of the experiment: what is run, and the tables and pictures of its page."""
