"""The classes behind `constants.stats`."""
