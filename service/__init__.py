"""Caches, background jobs, uploads, and the answers behind the routes and commands."""
