"""The stages by which a user's file is read. None picks a winner where two things could be meant.

bytes -> grid      grid, workbook                          rows of text cells
grid -> table      layout, across, table                   headings, records and what is left
table -> meaning   counts (series, yearly, measure), times  with cells, dates, periods and status

`reading` carries the user's answers through them, and brings back the questions and the notes.
"""
