"""Statements and bank files for 10,000 parties."""

import tempfile
import time
from pathlib import Path

from schwifty import IBAN

from benchmarks.common import heading, instance_path, run_islands, table


def main() -> None:
    heading(
        "Statements and bank files", "80,000 invoices among 10,000 parties, each with an IBAN. Seconds of `result`."
    )

    def row(label: str, *terms: str) -> list[object]:
        with tempfile.TemporaryDirectory() as name:
            folder, seconds = Path(name), []
            holders = [*(f"f{firm}" for firm in range(10_000)), "Centre"]
            accounts = (f"{holder},{IBAN.generate('DE', '00000000', str(at))}\n" for at, holder in enumerate(holders))
            (folder / "parties.csv").write_text("name,iban\n" + "".join(accounts))
            flags = "--parties", folder / "parties.csv", "--into", "EUR", "--pay-on", "2040-01-31", "--generations", 0
            run_islands("solve", instance_path("invoices-10000"), *terms, *flags, "--run-dir", folder / "run")
            for output in (["--json"], ["--statements", folder / "pages"], ["--sepa", folder / "bank"]):
                began = time.perf_counter()
                run_islands("result", folder / "run", *output)
                seconds.append(time.perf_counter() - began)
            pages = [page.read_bytes() for page in (folder / "pages").iterdir()]
        return [label, len(pages), sum(page.count(b"<svg") for page in pages), *seconds]

    terms = {"Free": [], "A centre": ["--centre", "Centre"], "Set-off": ["--scheme", "set-off"]}
    header = ["Terms", "Pages", "QR codes", "The plan alone", "With statements", "With bank files"]
    table(header, (row(label, *flags) for label, flags in terms.items()))
