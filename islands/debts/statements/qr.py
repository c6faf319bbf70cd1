"""The QR code that banking apps scan to fill in a credit transfer: the European Payments Council's, version 002."""

from xml.etree import ElementTree

import zxingcpp

from islands.debts.bank.orders import MOST, Order, in_bank_letters, legal_name, obstacle
from islands.netting.terms import Terms


def payment_code(order: Order, terms: Terms) -> tuple[int, str] | None:
    """Its width in modules, and its SVG path. None if the payment cannot be made that way."""
    receiver, name = terms.party(order.receiver), in_bank_letters(legal_name(order.receiver, terms))
    if obstacle(order, terms, [order.receiver]) or not name or order.amount > MOST or not order.is_in_cents:
        return None
    lines = (
        "BCD",
        "002",
        "1",
        "SCT",
        receiver.bic,
        name,
        receiver.iban,
        f"EUR{order.amount:.2f}",
        "",
        "",
        order.remittance,
    )
    svg = zxingcpp.create_barcode("\n".join(lines), zxingcpp.BarcodeFormat.QRCode, ec_level="M").to_svg()
    drawing = ElementTree.fromstring(svg)
    return int(drawing.attrib["width"]), "".join(path.attrib["d"] for path in drawing.findall(".//{*}path"))
