"""Laws built on normal variates whose means are not 0: test statistics, and signals in noise."""
