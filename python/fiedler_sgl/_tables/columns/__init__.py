"""Conversion of the caller's tables and options to checked numeric samples."""
