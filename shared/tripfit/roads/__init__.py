"""The travel-time index as the sorter and the scheduler read it. Routing builds it."""
