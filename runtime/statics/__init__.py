"""Static analysis: assembly, solution and results."""
