"""Methods that give a responsivity in µV/(W/m²)."""
