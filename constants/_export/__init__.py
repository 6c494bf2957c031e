"""Internal: the tables for compiled code, as function pointers or as C source."""
