"""The page that replays a run. `judge.py --picture FILE.html` writes it."""
