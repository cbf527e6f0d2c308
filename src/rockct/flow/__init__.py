"""Flow through a pore space. Lengths are in voxels, and axes are those of the array: z, y, x.

Start reading at `experiment`, which takes a sample through these modules in turn:

| module | job |
| --- | --- |
| `grid`, `walls` | number the pore voxels, and set the drag of their walls |
| `operators` | lays out the vectors, and says what arithmetic the solvers need |
| `multigrid`, `coarsening`, `kernels` | that arithmetic, compiled with numba |
| `assembled` | the same with SciPy and pyamg, where there is no numba |
| `stokes`, `krylov` | solve for the flow |
| `lattice` | solves for it again by lattice Boltzmann, as a check |
| `solution`, `fields` | hold the velocity and the pressure |
| `tensor`, `fracture`, `two_fluids`, `checks` | read results from several flows |
"""
