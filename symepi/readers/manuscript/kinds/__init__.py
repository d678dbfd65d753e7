"""One module for each kind of result. Its `find(paper)` yields claims, and what it could not read."""
