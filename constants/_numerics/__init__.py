"""General numerical tools, which the solvers, the builder and the procedures share."""
