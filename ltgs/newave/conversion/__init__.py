"""Converting the data of a deck (NEWAVE's input files) into the tables and the case.toml of a case folder.

paper_case.py      the model of Azevedo, Oliveira and Soares (2008) on the deck's hydro plants (docs/cases.md)
study_case.py      the deck's own study, for `--full` (docs/format-2.md)
override_rows.py   turns monthly arrays into the rows of limits.csv, thermal.csv and links.csv
case_draft.py      holds a case in memory, and writes it
"""
