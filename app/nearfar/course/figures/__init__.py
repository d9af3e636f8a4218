"""The figures of the course. A lesson is a module or package whose docstring sums it up."""
