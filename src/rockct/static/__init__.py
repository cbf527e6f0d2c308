"""The science of dual-energy core logs: from CT numbers to density, Zeff and PEF."""
