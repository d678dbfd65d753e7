"""The results that a manuscript prints, found in its text and written in the syntax of claims."""
