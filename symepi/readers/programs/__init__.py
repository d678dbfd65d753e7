"""Models in the languages of simulators: SBML and XPP."""
