"""What is proved in place of a statement that is undecided or refuted: one module for each kind of weaker theorem."""
