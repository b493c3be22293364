"""What keeps a lab running: its web server, workers and logs; backup, restore and verification."""
