"""A module per command, each with a function `command`. Import numerical code inside it."""
