"""The statistical model: moments, the Markov chain, the weights and the predictors."""
