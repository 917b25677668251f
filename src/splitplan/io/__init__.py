"""Files. Each format has a module; `reading` and `writing` choose among them."""
