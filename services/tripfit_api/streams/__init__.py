"""Notices for those who hold a stream open, and for those who have lost theirs."""
