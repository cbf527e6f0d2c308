"""A whole well: find its sections, log each, and join them by depth."""
