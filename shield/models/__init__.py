"""A shield for any model: only the near future of the present state is ever built."""
