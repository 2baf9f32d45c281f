"""What "auto" becomes, from held-out samples."""
