"""The science of core floods: porosity, saturation, the front and recovery."""
