"""The solved peak, class ratings by ELCC, and each resource's accredited MW."""
