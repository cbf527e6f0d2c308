"""Flow through a pore space. Lengths are in voxels, and axes are those of the array: z, y, x."""
