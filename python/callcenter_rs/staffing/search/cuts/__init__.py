"""The search for groups with overlapping skills, which only simulation can evaluate."""
