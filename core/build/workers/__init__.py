"""Running tasks here, on local processes or on a cluster."""
