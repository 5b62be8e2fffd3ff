def write_generated(*a): pass
