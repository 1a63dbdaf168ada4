"""The two models and their methods: from a center and its agents to what callers see."""
