"""Problems, objectives, results and errors: plain data that imports no solver."""
