"""From a graph of states to a network that walks it, and from dwells back to mechanisms."""
