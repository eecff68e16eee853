"""Everything around a method: scaling, limits, progress, workers, checkpoints and the final check."""
