"""The parts of the page: what each says, and which figures and tables it shows."""
