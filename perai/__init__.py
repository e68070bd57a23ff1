"""From rain gauge to gate rule."""
