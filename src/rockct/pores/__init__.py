"""From a grey image to its pore space, and what can be measured on that."""
