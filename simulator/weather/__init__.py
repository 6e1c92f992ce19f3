"""From history to weather years and their rotations, to outages that follow the weather, and maintenance."""
