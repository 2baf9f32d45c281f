"""The covariance S of prepared samples, with missing values, sample weights and scales."""
