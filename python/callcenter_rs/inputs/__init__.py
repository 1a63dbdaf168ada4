"""What a user describes or a reader finds. Each input checks itself as it is made."""
