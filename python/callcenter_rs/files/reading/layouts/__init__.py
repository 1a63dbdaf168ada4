"""The phone systems whose exports are known. To add one, write its `Layout` and list it here.

The first that fits a header is taken.
"""

from . import (
    amazon_connect,
    asterisk_cdr,
    asterisk_queue_log,
    avaya,
    cisco,
    five9,
    freeswitch,
    genesys,
    technion,
    three_cx,
    zendesk,
)

LAYOUTS = (
    amazon_connect.CONTACTS,
    amazon_connect.FORECAST,
    amazon_connect.METRICS,
    asterisk_queue_log.EVENTS,
    freeswitch.RECORDS,
    asterisk_cdr.RECORDS,
    avaya.INTERVALS,
    cisco.CALLS,
    cisco.INTERVALS,
    cisco.TABLES,
    five9.CALLS,
    five9.INTERVALS,
    genesys.INTERACTIONS,
    genesys.INTERVALS,
    technion.CALLS,
    three_cx.ABANDONED,
    three_cx.CALLS,
    zendesk.CALLS,
)
