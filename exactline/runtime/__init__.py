"""What every method shares: clock, stop flag, best plan, bound, threads and kernels."""
