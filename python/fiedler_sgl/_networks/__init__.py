"""Operations on a graph that the user already has: convert it, cut it, sparsify it, augment it."""
