"""Statistics of ensembles, and the computations behind the figures."""
