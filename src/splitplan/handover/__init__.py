"""What the models that users get from `milp.build` and `cpmodels.build` have in common."""
