"""Claims against the derivation: verdicts, corrections, and the likely slips."""
