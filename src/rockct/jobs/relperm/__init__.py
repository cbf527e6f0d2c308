"""The job that fits relative permeability and capillary pressure to a core flood."""
