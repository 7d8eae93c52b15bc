"""One module per command. The module's name is the command's name, and its function `command` runs it.

The function's docstring is the command's help text. Import numerical code inside the function, because all
these modules are loaded for `ltgs --help`.
"""
