"""The bound from column generation over stations, in which a column is a load with its crew."""
