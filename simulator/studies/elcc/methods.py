"""The ways to rate a class, with their titles. The command line imports this, so it imports nothing."""

METHODS = {"marginal": "Marginal ELCC", "average": "Average ELCC", "efc": "Equivalent firm capacity"}
