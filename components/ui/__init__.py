"""Controls, panels and text."""
