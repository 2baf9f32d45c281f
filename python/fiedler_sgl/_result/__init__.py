"""What a fit returns, and its uses on new samples."""
