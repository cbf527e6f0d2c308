"""Relative permeability and capillary pressure, fitted to a core flood by simulating it.

`fit.fit_curves` takes what `experiment` describes, and gives what `result` does. On the way,

    targets      averages the measurements into points, and estimates their noise;
    forms        turns a form's parameters into a table of `curves`;
    simulation   floods the plug with that table, on a `mesh`, by `transport` and `kernel`;
    matching     moves the parameters until the simulation meets the targets;
    bands        finds how far the curves could differ and still meet them.

A "prior" is what is believed of a parameter before the fit, and its "width" is its standard
deviation. A "misfit" is the root mean square of the differences, each divided by its noise.
"""
