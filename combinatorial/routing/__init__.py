"""The travelling salesman problem and its generalisation to clusters."""
