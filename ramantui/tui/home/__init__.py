"""Home: can this instrument be trusted now, and what is due?"""
