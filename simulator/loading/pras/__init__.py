"""From a PRAS system to a study folder."""
