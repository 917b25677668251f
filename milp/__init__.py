"""The mixed-integer programs and LP bounds. Nothing else imports pulp or highspy."""
