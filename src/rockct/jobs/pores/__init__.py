"""The pore-space and permeability jobs."""
