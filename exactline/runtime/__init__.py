"""What every run shares: budget, clock, strands and kernels. It knows no problem."""
