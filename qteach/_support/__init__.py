"""Small tools that every part uses. None is public."""
