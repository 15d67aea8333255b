"""What every run shares: budget, clock, scheduler and kernels. It knows no problem."""
