"""A result as a file, or as an object of another library."""
