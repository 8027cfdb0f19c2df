"""Serving pages over HTTP: routes, frames and the server."""
