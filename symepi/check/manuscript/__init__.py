"""The refereeing of a manuscript: which reading of each printed result is meant, and when it may be called wrong."""
