"""Text files and tables as people save them. Every reader of the package starts here."""
