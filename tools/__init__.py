"""Scripts that write shipped files from their sources."""
