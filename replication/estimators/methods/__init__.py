"""One file for each method of estimation, and the registry that says where each applies."""
