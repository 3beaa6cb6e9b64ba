"""The roles, each of which may do all that those before it may."""

ROLES = ("contributor", "editor", "admin")
