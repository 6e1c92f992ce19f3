"""What is studied: calendar, load scenarios, resources and demand products. Frozen, validated, no I/O."""
