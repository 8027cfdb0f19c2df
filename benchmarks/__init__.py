"""Speed and accuracy targets. Run one with `python -m benchmarks.<name>`."""
