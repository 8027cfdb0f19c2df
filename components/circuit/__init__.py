"""The pictures, tables and sentences of the circuit page."""
