"""The parameters, analyses and answers of `/worm`."""
