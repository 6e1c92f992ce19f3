"""Class ratings by effective load-carrying capability (ELCC)."""
