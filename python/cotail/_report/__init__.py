"""The report of the main job: its figures, and their forms as text, JSON and a page."""
