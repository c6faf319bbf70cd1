"""From zero-sum groups to payments. Among plans with as few payments, the one that people expect is chosen."""
