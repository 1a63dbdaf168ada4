"""From interval volumes and call logs to plans and shifts."""
