"""The usual names of columns, in lower case and without spaces, "average", "total" or a unit."""


def _names(**fields: str) -> dict[str, list[str]]:
    return {field: names.split() for field, names in fields.items()}


def _of_calls(*verbs: str) -> str:
    """Each verb as in "Calls Offered", "Offered Contacts" and "Offered"."""
    nouns = ("calls", "call", "contacts", "contact", "volume", "")
    return " ".join(f"{noun}{verb} {verb}{noun}" for verb in verbs for noun in nouns)


_CLOCK = "time timeofday halfhour quarterhour uhrzeit zeit heure hora ora tijd"
_SHARED = _names(
    date="date calldate startdate intervaldate rowdate reportdate businessdate arrivaldate "
    "datum fecha data",
    year="year",
    month="month monthname",
    day="day dayofmonth tag jour dia",
    weekday="weekday dayofweek dayname dow",
    hour="hour hourofday hr",
    minute="minute",
    utc_offset="utcoffset",
    channel="queue queuename csqname csq skill skillname splitskill split channel channelname "
    "warteschlange filedattente cola coda fila wachtrij callqueue huntgroup workgroup campaign "
    "skillgroup skillgroupname "
    "lineofbusiness lob department type calltype service line group team queueid callgroupid",
    hold="holdtime hold customerholdtime customerholdduration holdduration heldtime",
    wrap_up="acw acwtime aftercallwork aftercallworktime aftercontactworktime "
    "aftercontactworkduration wrapup wrapuptime wrap wraptime worktime",
)
_HANDLE = "handletime aht handlingtime handle cct callhandletime callhandlingtime handleduration "
_HANDLE += "servicetime sertime servicelength serviceduration bearbeitungszeit dmt tmo tma"
_TALK = "talktime talk talkduration talking acdtime agentinteractiontime agentinteractionduration "
_TALK += "att billsec gesprachsdauer gesprachszeit"
_DURATION = "callduration calllength duration dauer duree duracion"

INTERVALS = _SHARED | _names(
    start="start intervalstart startinterval intervalstarttime starttime startdatetime periodstart "
    f"timestamp datetime dateandtime intervalbegin {_CLOCK} interval timeinterval intervaltime "
    "timeslot slot period timeperiod reportperiod intervall intervalle intervalo from begin ds",
    end="end intervalend endinterval intervalendtime endtime periodend intervalending to",
    length="intervalduration intervallength intervalminutes",
    calls=f"{_of_calls('offered', 'presented', 'queued')} offer nco calls callvolume volume "
    f"incomingcontactvolume contactvolume contacts {_of_calls('incoming', 'received', 'inbound')} "
    f"arrivals {_of_calls('forecast', 'forecasted', 'expected')} ncalls anrufe appels llamadas "
    "chiamate chamadas oproepen",
    answered=f"contactshandledincoming {_of_calls('answered', 'handled')} answer acdcalls",
    abandoned=f"{_of_calls('abandoned')} abandon abandons abancalls abncalls",
    handle_time=_HANDLE,
    talk=f"{_TALK} {_DURATION}",
    patience="patience callerpatience",
    agents="agents agentsrequired requiredagents agentsneeded agentsstaffed staffedagents staff "
    "staffing staffed posstaff required headcount",
    scheduled="scheduled scheduledagents agentsscheduled",
)

CALLS = _SHARED | _names(
    start="enqueuetimestamp enqueuetime enqueuedat queuedat start arrival arrivaltime arrived "
    "arrivedat arrivaltimestamp starttime startedat started callstart callstarted callstarttime "
    "startdatetime starttimestamp timestamp datetime dateandtime initiationtimestamp createdat "
    f"vruentry calltime {_CLOCK}",
    menu_time="vrutime ivrtime ivrtimespent",
    wait="wait waittime waitingtime qtime queuetime queuewaittime queuewait queueduration "
    "waitlength waitduration waited timeinqueue wartezeit attente espera speedofanswer "
    "timetoanswer ringing ringtime",
    answered_at="connectedtoagenttimestamp answeredat callanswered answertime answertimestamp "
    "connectedat connecttime servicestart",
    left_queue_at="dequeuetimestamp abandonedat",
    end="disconnecttimestamp end endtime endedat ended callend callended callendtime enddatetime "
    "endtimestamp disconnecttime hanguptime serviceend",
    handle_time=_HANDLE,
    talk=f"{_TALK} {_DURATION}",
    outcome="outcome calloutcome completionstatus contactdisposition status callstatus result "
    "callresult disposition",
    abandoned="abandoned abandon isabandoned abandonedyn abandonedflag",
    answered="answered isanswered answeredyn handled served",
    direction="direction calldirection initiationmethod calltype",
    segment="kind segmentkind",
    calls=f"{_of_calls('offered', 'presented')} calls callvolume volume",
)

TIME_FIELDS = frozenset({"start", "date", "year", "month", "day", "weekday", "hour", "minute"})

# Their makers document these as seconds.
IN_SECONDS = frozenset(
    {"sertime", "qtime", "vrutime", "billsec", "cct", "agentinteractionduration"}
    | {"agentinteractiontime", "ivrtimespent"}
)
