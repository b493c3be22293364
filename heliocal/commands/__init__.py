"""The subcommands of `heliocal`. Each is imported only when it is run."""
