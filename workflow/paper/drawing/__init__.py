"""The figures' one style, and the panels that they share."""
