"""Sites, campaigns, loggers, imports and the records that are kept about the measurements."""
