"""A user's table: reading it, understanding its columns, and preparing its values."""
