"""The page, one module a panel. Each panel is built once, and `show` brings it up to date."""
