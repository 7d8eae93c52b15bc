"""Reading a table of monthly series, as a `SeriesSchema` describes it. Start at `series_reader`.

A table may have any of three layouts:

    wide        a row per date, and a column per series
    long        a row per date and series, with one column of labels and one of values
    by year     a row per series and year, and a column per month

Each layout's module extracts `DatedValues`, which `dated_values` then joins into consecutive months.
"""
