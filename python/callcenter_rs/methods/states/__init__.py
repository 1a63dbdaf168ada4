"""`state_probabilities`: the stationary distribution itself, in either model."""
