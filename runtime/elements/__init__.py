"""Members in batches: from generated kernels to matrices and inner fields."""
