"""What if one parameter were different."""
