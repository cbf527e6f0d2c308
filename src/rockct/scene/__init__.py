"""Arrays and results to and from the nodes of a Slicer scene. Nothing here needs a window."""
