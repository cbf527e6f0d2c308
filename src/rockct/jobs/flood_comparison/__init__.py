"""Set the results of several floods side by side."""
