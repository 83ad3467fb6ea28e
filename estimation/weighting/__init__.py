"""Weights that add up to the estimate, and what they give: domains, and the change between quarters."""
