"""One module or folder for each question that can be asked of a study, and the steps that they share."""
