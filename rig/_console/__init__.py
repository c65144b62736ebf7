"""The technician's console: its state and actions here, and their view in `page`."""
