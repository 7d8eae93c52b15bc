"""Reading cases and writing results.

`load` holds the entry points. `case_format` knows what a case's settings and tables mean, and it gets each
table from `tables`, which copes with the many ways in which people save one. `writing` and `result_folders`
write the output.
"""
