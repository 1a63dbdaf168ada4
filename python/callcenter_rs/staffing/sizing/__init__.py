"""Agents, trunks and processor, chosen together."""
