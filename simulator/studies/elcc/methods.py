"""The ways to rate a class, with their titles. The command line imports this, so it imports nothing."""

METHODS = {"marginal": "Marginal ELCC", "average": "Average ELCC", "efc": "Equivalent firm capacity"}


SOURCE_METHOD = (
    "PJM's 2020 proposal shares out each class's total ELCC, which is the method `average`. `marginal` gives the "
    "class ratings that PJM has used since."
)
