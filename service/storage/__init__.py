"""What is kept: results, frames and uploads."""
