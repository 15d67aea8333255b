"""The bound from whole stations, each a load with its crew, which are generated and never listed."""
