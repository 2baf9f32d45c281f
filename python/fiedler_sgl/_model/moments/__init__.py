"""From prepared samples to the covariance S: gaps, sample weights and scales."""
