"""Places each vehicle on the roads, from its noisy positions."""
