"""One module a subcommand of `metascope`, named as it is with `_` for `-`.

Each has a docstring for `--help`, `configure(parser)` and `run(arguments)`. Heavy imports belong
inside `run`, so that `--help` stays quick.
"""
