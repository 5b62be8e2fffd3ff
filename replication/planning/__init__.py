"""What a test can be expected to tell and to cost, and the search for the best one."""
