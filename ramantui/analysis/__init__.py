"""Pure numerics: arrays in, typed results out."""
