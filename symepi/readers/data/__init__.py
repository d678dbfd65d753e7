"""Tables of observations, as people and spreadsheets save them."""
