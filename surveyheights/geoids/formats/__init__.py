"""One module for each kind of grid file, with its reader and, if it has one, its writer."""
