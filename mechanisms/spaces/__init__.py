"""The metric spaces in which agents live and facilities are built."""
