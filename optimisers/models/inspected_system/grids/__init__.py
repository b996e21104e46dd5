"""For few components: value iteration on a product of grids of beliefs."""
