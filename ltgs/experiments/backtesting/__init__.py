"""`ltgs.backtest`, which runs several operating policies over the same historical windows.

backtest.py         the function, which checks its arguments and shares out the runs
policy_row.py       one run: a policy in a window, priced and set against foresight
backtest_result.py  the tables, statistics and figures of all the runs
"""
