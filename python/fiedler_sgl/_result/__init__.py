"""The result of a fit, its tables, and its predictions for new samples."""
