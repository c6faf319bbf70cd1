"""Read a ledger of any shape into integer balances, one book for each currency."""
