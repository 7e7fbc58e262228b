"""The only place that imports pygame: it draws states and turns keys into choices."""
