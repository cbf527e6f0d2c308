"""The science of porosity from thin sections and well logs, and of comparing methods."""
