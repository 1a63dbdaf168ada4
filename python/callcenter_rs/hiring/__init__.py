"""From the hours that each week needs to hires, moves and releases."""
