"""Capacity outage tables, and the indices that they give exactly."""
