"""From each section of a study file, and the inputs that it names, to its part of the study."""
