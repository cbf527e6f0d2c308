# No other extension builds against this one in the tests.
