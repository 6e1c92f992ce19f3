"""The ways to rate a class, with their titles. The command line imports this, so it imports nothing."""

METHODS = {"marginal": "Marginal ELCC", "average": "Average ELCC", "efc": "Equivalent firm capacity"}


SOURCE_METHOD = (
    "PJM's 2020 proposal allocates each class's total ELCC among its resources, which corresponds to the "
    "method `average`. The method `marginal` gives the kind of class rating that PJM has used since."
)
