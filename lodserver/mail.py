"""Sends a message through the SMTP server that the settings name."""

import smtplib
import ssl
from email.headerregistry import Address
from email.message import EmailMessage
from email.utils import formatdate, make_msgid

from lodserver.settings import Settings

_SECONDS = 20


def send_mail(settings: Settings, to: str, subject: str, text: str) -> None:
    """Raises OSError, as all of smtplib's errors are, if the server did not take it."""
    message, sender = EmailMessage(), settings.mail_from
    message["From"] = Address(" ".join(settings.title.split()), addr_spec=sender)
    message["To"], message["Subject"] = to, " ".join(subject.split())
    message["Date"] = formatdate(usegmt=True)
    message["Message-ID"] = make_msgid(domain=sender.rpartition("@")[2])
    message.set_content(text)
    with _connected(settings) as server:
        if settings.smtp_security == "starttls":
            server.starttls(context=ssl.create_default_context())
        if settings.smtp_user:
            server.login(settings.smtp_user, settings.smtp_password)
        server.send_message(message)


def _connected(settings: Settings) -> smtplib.SMTP:
    host, port = settings.smtp_host, settings.smtp_port
    if settings.smtp_security == "tls":
        return smtplib.SMTP_SSL(host, port, timeout=_SECONDS, context=ssl.create_default_context())
    return smtplib.SMTP(host, port, timeout=_SECONDS)
