"""The report as a web page. It is converted from the LaTeX, so that each sentence is written once."""
