"""Integer models, each written once and solved by CP-SAT or HiGHS."""
