"""The two programs over the slow variables: one bounds the cost, and one makes the plan."""
