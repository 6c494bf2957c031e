"""The kinds of distribution that the solvers are built on."""
