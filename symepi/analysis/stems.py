"""The letters on which each step numbers its abbreviations: k1, k2, ... for exit rates.

A step takes the first of its stems that none of the model's own names is built on. It may share a stem with a step that
it builds on, and then counts on from there. Steps that do not see each other's names need different stems;
`Scope.joined` refuses two meanings for one name.
"""

EXIT_RATES = ("k", "h", "g", "z")
DISEASE_FREE_PARTS = ("D", "H", "Y")
TIMES = ("T", "U", "X")
PARTIAL_SUMS = ("Sigma", "Xi", "Psi")
NEXT_GENERATION_ENTRIES = ("K", "G", "L")
FACTORS_OF_R0 = ("P", "Z", "J")
ENDEMIC_PARTS = ("B", "C", "M")
JACOBIAN_ENTRIES = ("Q", "W", "O")
CHARACTERISTIC_COEFFICIENTS = ("A", "q", "d", "e")
FOLD_PARTS = ("L", "E", "X")
PRESENT_COEFFICIENTS = ("U", "T", "G")
DELAYED_COEFFICIENTS = ("H", "Y", "D")
FREE_RATES = ("r", "v", "n", "j")
RATES_PER_HEAD = ("lambda", "phi", "psi", "omega")
