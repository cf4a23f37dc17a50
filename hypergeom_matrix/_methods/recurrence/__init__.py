"""The subset recurrence."""
