"""Selections: the statistics of each rule."""
