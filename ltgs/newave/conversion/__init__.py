"""Laying out a deck's data as the tables and settings of a case folder.

paper_case.py      the paper's model on the deck's hydro plants (format 1)
study_case.py      the deck's own study, for `--full` (format 2)
override_rows.py   turns monthly arrays into the rows of limits.csv, thermal.csv and links.csv
case_draft.py      holds a case in memory, and writes it
"""
