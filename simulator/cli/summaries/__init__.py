"""What the commands print, from their summaries. Each module serves the commands of its namesake in `cli`."""
