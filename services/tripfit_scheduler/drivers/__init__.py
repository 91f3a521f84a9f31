"""Plans vehicles from what their drivers report, and notices when they report nothing."""
