"""Invented notices."""

from email.message import EmailMessage


def event(*circuits, id="M1", uid="1", start="20270201T220000Z", end="20270202T040000Z", more=(), **fields):
    fields = {"provider": "alfa.example", "maintenance-id": id, "impact": "OUTAGE", "status": "CONFIRMED"} | fields
    lines = [f"UID:{uid}", *([f"DTSTART:{start}"] if start else []), *([f"DTEND:{end}"] if end else []), *more]
    lines += [f"X-MAINTNOTE-{name.upper()}:{value}" for name, value in fields.items()]
    lines += [f"X-MAINTNOTE-OBJECT-ID:{circuit}" for circuit in circuits]
    return "\r\n".join(["BEGIN:VEVENT", *lines, "END:VEVENT"])


def calendar(*events):
    return "\r\n".join(["BEGIN:VCALENDAR", "VERSION:2.0", *events, "END:VCALENDAR", ""])


def mail(sender, subject, text, date="Mon, 04 Jan 2027 10:00:00 +0000", attached=None, subtype="plain"):
    message = EmailMessage()
    message["From"], message["Subject"], message["Date"] = sender, subject, date
    message.set_content(text, subtype=subtype)
    if attached:
        message.add_attachment(attached.encode(), "application", "octet-stream", filename="notice.ics")
    return message.as_string()
