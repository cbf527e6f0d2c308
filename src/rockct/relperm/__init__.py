"""Relative permeability and capillary pressure, fitted to a core flood by simulating it."""
