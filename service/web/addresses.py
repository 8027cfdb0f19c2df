"""The addresses at which a class can reach this machine."""

import ipaddress
import re
import socket
from contextlib import suppress
from dataclasses import dataclass

import psutil

from service import settings

_VIRTUAL = re.compile(
    r"^(docker|br-|bridge|veth|virbr|vmnet|vboxnet|u?tun|tap|ppp|ipsec|wg|zt|awdl|llw)"
    r"|vpn|virtual|vmware|wireguard|tailscale|zerotier|hyper-v|wsl|bluetooth",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Adapter:
    name: str
    address: str


def network_addresses() -> list[Adapter]:
    """IPv4, as they are now, likeliest first: real adapters before virtual ones and link-local
    ones last, and within each kind the default route's. A VPN often holds the default route, and
    a class cannot use it."""
    up, routed = {n for n, stats in psutil.net_if_stats().items() if stats.isup}, _default_route()
    found = [
        Adapter(name, each.address)
        for name, addresses in psutil.net_if_addrs().items()
        for each in addresses
        if name in up and each.family == socket.AF_INET and not each.address.startswith("127.")
    ]

    def rank(each: Adapter) -> tuple[bool, ...]:
        local = ipaddress.ip_address(each.address).is_link_local
        return local, bool(_VIRTUAL.search(each.name)), each.address != routed

    return sorted(found, key=rank)


def url_of(host: str, port: int) -> str:
    return f"http://{f'[{host}]' if ':' in host else host}:{port}{settings.url_prefix()}"


def _default_route() -> str | None:
    """Connecting a datagram socket only looks the route up; nothing is sent."""
    with suppress(OSError), socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.connect(("192.0.2.1", 9))  # an address reserved for documentation
        return str(probe.getsockname()[0])
    return None
