"""The law of an extreme root, Wishart's or Roy's: its methods, one a file, and the order in which they are tried."""
