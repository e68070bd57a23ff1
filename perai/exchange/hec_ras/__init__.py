"""HEC-RAS one-dimensional models, read from their text files."""
