"""pymoo and DEAP as searchers, and their problems as adapters. They are imported on use."""
