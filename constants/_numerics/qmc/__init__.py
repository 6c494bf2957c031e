"""Quasi-Monte Carlo for the largest of t statistics with any correlation."""
