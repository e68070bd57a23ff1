"""From checked tables, and the files that they name, to what the science takes."""
