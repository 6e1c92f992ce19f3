"""Market settlement of Price Responsive Demand (PRD) and Demand Resources (DR), side by side."""
