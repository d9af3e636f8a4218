"""Reading models, and writing pictures and arrays."""
