"""The views of files that were read or written."""
