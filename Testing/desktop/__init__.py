"""A stand-in for Slicer's desktop application, for tests only.

The scene and the module logics are Slicer's own (slicer-core), and the widgets are real Qt. What
only the desktop has is imitated here, and `test_desktop_names` holds it to the real names.
"""
