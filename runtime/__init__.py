"""Models, assembly, analyses and results. Nothing here imports sympy."""
