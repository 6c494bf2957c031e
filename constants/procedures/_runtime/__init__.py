"""What runs a selection: the driver, samplers, executors, journal and store of observations."""
