"""A statement that follows from another one says why that one holds."""

from tests.oracle import analysed


def test_an_implied_statement_gives_the_reason_of_its_source():
    endemic = analysed("S' = L - b*S*I - m*S\nI' = b*S*I - g*I").endemic
    assert endemic.exists_above_threshold.reason.startswith("It follows, since there is exactly one")
    assert endemic.exists_above_threshold.reason.endswith(endemic.unique_above_threshold.reason)
