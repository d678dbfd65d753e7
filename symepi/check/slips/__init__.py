"""Why a claim is wrong: the one slip that would explain it."""
