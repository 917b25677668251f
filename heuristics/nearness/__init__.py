"""The search for the schedule nearest to an old plan, or to deadlines that cannot be kept."""
