"""Internal: the tables for other languages, as function pointers, C source or an npm package."""
