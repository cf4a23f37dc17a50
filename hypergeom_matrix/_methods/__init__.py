"""One method a folder or file, and what they share: their face, the tasks of a batch, and the tally of a sum."""
