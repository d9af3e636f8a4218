"""Read the numbers in an image or array file as they were stored, for `depth` and `compare`."""
