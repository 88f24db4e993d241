"""Python's and numpy's functions as plain loops, which the rewriter puts in place of their calls.

None of this runs as it stands. A test on a type or a constant is settled as it is rewritten, and an
index into a lazy array is taken on trust.
"""
