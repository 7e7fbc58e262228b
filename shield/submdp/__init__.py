"""The near future of one moment, in the form that both engines solve."""
