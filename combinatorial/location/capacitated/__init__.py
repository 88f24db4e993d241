"""Location with capacities: demand that goes whole to one site, or is split among several."""
