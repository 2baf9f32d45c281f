"""From the caller's objects and options to checked samples."""
