"""Operating a system month by month without knowing its future inflows. Start reading at `simulate.py`.

monthly_loop.py     each month: tell the policy the state, and apply its decision to the real inflow
information.py      what a policy is told; forecasts.py and inflow_model.py make the forecasts
policies/           the built-in policies, and the registry of them all
operating_rule.py   how the plants follow a decision
tree_sampling.py    drawing scenario trees, with the modules that it imports
"""
