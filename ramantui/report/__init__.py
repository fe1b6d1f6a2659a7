"""How a result is shown: terminal, JSON, HTML."""
