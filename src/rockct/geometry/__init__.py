"""Where things are in a scan: the core, its barrel and the rods."""
