"""What each computed figure shows, in sentences that take their numbers from its data."""
