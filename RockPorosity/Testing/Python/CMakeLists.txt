# A test here that needs the application is registered with slicer_add_python_unittest.
