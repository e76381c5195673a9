"""An independent answer to small studies, written from the docs alone.

Nothing here imports the planner. A study is a dict of its tables, with hourly `load.values` from
midnight. A key that the oracle does not model is refused.
"""

from oracle.milp import Answer, OutOfReach, solve

__all__ = ["Answer", "OutOfReach", "solve"]
