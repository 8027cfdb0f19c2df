"""One file a model: equations, parameters, presets and citation."""
