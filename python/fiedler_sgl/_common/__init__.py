"""What every stage uses: checks of arguments and memory, edge lists, threads and progress."""
