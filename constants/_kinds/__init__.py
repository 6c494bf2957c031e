"""The kinds of constant, which join a table to a solver."""
