"""What is known of each ride, and what riders and drivers are told of it."""
