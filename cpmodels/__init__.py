"""The CP-SAT models. Nothing else imports ortools."""
