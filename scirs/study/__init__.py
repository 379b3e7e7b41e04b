"""Reading and checking study files, and reading and writing their results."""
