"""The stages in their order: input, preparation, moments, tuning, solving, result."""
