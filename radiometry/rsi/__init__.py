"""Methods that give calibration factors to rotating shadowband irradiometers and photodiodes."""
