"""The part `sddp`: our operating policies against stochastic dual dynamic programming (SDDP).

The SDDP is Novomodelo's, and none of it is ours. `policy_comparison` runs the part and `report` words its
page. `environment` installs Novomodelo, `case_files` converts a problem for it, `training` starts
`training_script` to train it, and `cut_policy` turns its cuts into a policy for `ltgs.backtest`.
"""
