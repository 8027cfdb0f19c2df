"""Controls, panels and figures: results in, pictures out."""
