"""What users get back: a result or a front, with their files and plots."""
