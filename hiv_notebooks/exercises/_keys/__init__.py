"""Answers and usual mistakes. Students: try the hints first.

The key to notebooks/solutions/NAME.ipynb is set_NAME.py, which lists its `PROBLEMS`. Each answer is
reached by another route than the worked solution's, so that the two test each other.
"""
