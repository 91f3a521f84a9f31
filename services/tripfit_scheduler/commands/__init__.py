"""Carries out what operators, apps and drivers tell the scheduler."""
