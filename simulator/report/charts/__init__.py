"""The figures. Each takes a result or its folder, and gives a matplotlib figure."""
