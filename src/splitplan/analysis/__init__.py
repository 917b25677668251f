"""Why a schedule ends when it does: its slack and its critical chain."""
