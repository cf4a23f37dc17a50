"""Jack recursion."""
