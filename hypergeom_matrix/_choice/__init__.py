"""The list of methods, the plans that they offer, and the loop that runs those at rising precision."""
