"""Files: tables to read, and results to save."""
