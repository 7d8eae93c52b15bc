"""The part `sddp`: our operating policies against stochastic dual dynamic programming (SDDP).

The SDDP is Novomodelo's, and none of it is ours. `comparison` runs the part and `report` words its page.
`environment` installs Novomodelo, `case_files` converts a problem for it, `training` starts `worker` to train
it, and `policy` turns its cuts into a policy for `ltgs.backtest`.
"""
