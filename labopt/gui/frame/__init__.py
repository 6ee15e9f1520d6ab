"""The window around the tabs: its menus, and what their commands do."""
