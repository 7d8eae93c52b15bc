"""The importer of NEWAVE decks, which `ltgs import-newave` runs. docs/newave.md states its rules.

NEWAVE is the official model for planning the operation of the Brazilian power system. A deck is the set of
input files of one NEWAVE run. The importer turns a deck into an ordinary case folder, of one of two kinds:
the model of the paper (Azevedo, Oliveira and Soares, 2008) on the deck's hydro plants, or (with `--full`) the
deck's own study, which adds its calendar, loads, thermal plants, transmission links and monthly limits.

The data passes through these parts in order, and each imports only those listed before it:

    deck/         finds a deck in a folder or a zip archive, and decodes its files
    readers/      interprets the files, with one module for each file or group of files
    hydro/        builds the hydro plants from them: rivers, curves, inflows and limits
    conversion/   builds the tables and the case.toml of each kind of case
    importer.py   `import_newave`, which checks the options, runs the steps and writes the folder

They share import_notes.py, which collects what the user is told, and study_calendar.py.

Most files are parsed by the library `inewave`, whose Portuguese field names are used as they are.
"""
