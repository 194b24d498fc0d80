"""Every GPU path with small models that are built here, each against the CPU's result: `make gpu-check`."""
