"""Check and balance a draft SAM, and see how near the result comes to the table that it was made from."""

from pathlib import Path

import sam

tables = Path(__file__).parents[1] / "tables"
draft = sam.read_sam(tables / "britain-1962-draft.xlsx")
truth = sam.read_sam(tables / "britain-1962.csv").flows

print(f"Read {draft.source}.", sam.check(draft).summary)

free = sam.balance(draft)
print(free)

to_totals = sam.balance(draft, totals="file")
print("\nDistance from Stone's table, in £ million:")
for name, table in [("draft", draft), ("free totals", free.table), ("published totals", to_totals.table)]:
    print(f"  {name:17}{(table.flows - truth).abs().sum().sum():7,.0f}")
