"""Read, explain and write projection matrices in the conventions of each graphics API."""
