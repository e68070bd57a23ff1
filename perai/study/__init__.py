"""Running a case, and what a run leaves behind."""
