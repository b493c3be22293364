"""People, their roles and tokens, the lab itself, and the record of who changed what."""
