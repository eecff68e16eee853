"""Files and modelling libraries: the ways in which models, points and results enter and leave."""
