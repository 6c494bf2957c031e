"""Parameters, levels, errors and progress. This imports nothing else of the package."""
