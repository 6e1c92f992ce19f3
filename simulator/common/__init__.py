"""What every layer shares: errors, name matching, number formats, size limits, progress and safe file writing."""
