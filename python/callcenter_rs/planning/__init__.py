"""From volumes by interval to agents by interval."""
