"""The `nearfar` command. Each subcommand is a file, and imports heavy modules only when it runs."""
