"""The usual names of columns, from the most to the least telling.

They are in lower case, and without spaces, accents, "average", "total", a unit, or the "de" of
"tiempo de espera".
"""

from ...inputs.intervals import MEAN_WAITS


def names(**fields: str) -> dict[str, list[str]]:
    return {field: words.split() for field, words in fields.items()}


def _of_calls(*verbs: str) -> str:
    """Each verb as in "Calls Offered", "Offered Contacts" and "Offered"."""
    nouns = ("calls", "call", "contacts", "contact", "volume", "interactions", "")
    return " ".join(f"{noun}{verb} {verb}{noun}" for verb in verbs for noun in nouns)


def _abroad(*verbs: str) -> str:
    nouns = ("llamadas", "chamadas", "ligacoes", "appels", "anrufe", "volume", "")
    return " ".join(f"{noun}{verb} {verb}{noun}" for verb in verbs for noun in nouns)


def _time_of(*things: str) -> str:
    nouns = ("tiempo", "tempo", "temps", "duree", "duracion", "duracao")
    return " ".join(f"{noun}{thing}" for thing in things for noun in nouns)


_CLOCK = "time timeofday halfhour quarterhour uhrzeit zeit heure hora horario ora tijd"
_STAMP = "timestamp datetime dateandtime fechahora datahora dateheure horodatage zeitstempel "
_STAMP += "datumuhrzeit zeitpunkt"
_START = "horainicio fechainicio datainicio datahorainicio inicio heuredebut datedebut debut "
_START += "startzeit beginn"
_END = "horafin horafim fin fim heurefin endzeit ende"
_HANDLE = "handletime aht handlingtime handle cct callhandletime callhandlingtime handleduration "
_HANDLE += "contacthandletime handledtime servicetime sertime servicelength serviceduration "
_HANDLE += "bearbeitungszeit bearbeitungsdauer dmt dureetraitement tempstraitement tmo tma "
_HANDLE += "tiempooperacion tiempoatencion tiempogestion tempoatendimento tempooperacao"
_TALK = "talktime talk talkduration talking acdtime agentinteractiontime agentinteractionduration "
_TALK += "att billsec gesprachsdauer gesprachszeit gespraechsdauer gespraechszeit dmc "
_TALK += "dureecommunication dureeconversation tempsconversation tiempoconversacion tiempohablado "
_TALK += "tempoconversacao tempoconversa tempofalado durationincall"
TALK_WITH_HOLD = "agentinteractionandholdtime agentinteractionandcustomerholdtime talkandholdtime "
TALK_WITH_HOLD += "talkholdtime talkandhold talkhold"
_WAITED = "wartezeit attente tempsattente dureeattente espera tiempoespera tempoespera tempofila"

# These may or may not include the time in the menu and the queue.
WHOLE_CALL = "callduration calllength contactduration duration dauer anrufdauer duree dureeappel "
WHOLE_CALL += "duracion duracionllamada duracao duracaochamada"

_SHARED = names(
    date="date calldate startdate intervaldate rowdate reportdate businessdate arrivaldate "
    "datum fecha data",
    year="year jahr annee ano",
    month="month monthname monat mois mes",
    day="day dayofmonth tag jour dia",
    weekday="weekday dayofweek dayname dow wochentag diasemana joursemaine",
    hour="hour hourofday hr stunde",
    minute="minute",
    utc_offset="utcoffset",
    channel="queue queuename csqname csq skill skillname splitskill split channel channelname "
    "warteschlange filedattente fileattente cola coda fila wachtrij callqueue huntgroup workgroup "
    "campaign skillgroup skillgroupname lineofbusiness lob department type calltype service line "
    "group team queueid callgroupid campana campanha campagne servicio servico celula "
    "competence competencia habilidad habilidade gruppe groupe grupo equipe equipo kampagne",
    media="mediatype media channeltype channel",
    hold="holdtime hold customerholdtime customerholdduration holdduration heldtime haltezeit "
    f"haltedauer {_time_of('hold', 'retencion', 'retencao', 'miseenattente', 'garde')}",
    wrap_up="acw acwtime aftercallwork aftercallworktime aftercontactworktime "
    "aftercontactworkduration wrapup wrapuptime wrap wraptime worktime nachbearbeitungszeit "
    "nachbearbeitung nachbearbeitungsdauer nacharbeit nacharbeitszeit acwzeit acwduration "
    "postappel posatendimento postllamada "
    + _time_of("acw", "wrapup", "postappel", "posatendimento", "postllamada", "poschamada"),
    handle_time=_HANDLE,
    talk=f"{_TALK} {TALK_WITH_HOLD} {WHOLE_CALL}",
)

INTERVALS = _SHARED | names(
    start="start intervalstart startinterval intervalstarttime starttime startdatetime periodstart "
    f"{_STAMP} intervalbegin {_CLOCK} interval timeinterval intervaltime timeslot slot period "
    f"timeperiod reportperiod intervall intervalle intervalo from begin ds {_START} franja "
    "franjahoraria tramo faixahoraria tranche tranchehoraire creneau zeitraum",
    end=f"end intervalend endinterval intervalendtime endtime periodend intervalending to {_END}",
    length="intervalduration intervallength intervalminutes intrvl",
    calls=f"{_of_calls('offered', 'presented', 'queued')} offer nco calls callvolume volume "
    f"incomingcontactvolume contactvolume contacts {_of_calls('incoming', 'received', 'inbound')} "
    f"arrivals {_of_calls('forecast', 'forecasted', 'expected')} ncalls callcount contactcount "
    f"{_abroad('ofrecidas', 'recibidas', 'entrantes', 'oferecidas', 'recebidas')} "
    f"{_abroad('presentadas', 'apresentadas', 'angeboten')} "
    f"{_abroad('presentes', 'offerts', 'recus', 'entrants', 'angebotene', 'eingehende')} "
    "anrufe anrufvolumen appels llamadas volumen chiamate chamadas ligacoes oproepen",
    answered=f"contactshandledincoming {_of_calls('answered', 'handled')} answer acdcalls "
    + _abroad("atendidas", "contestadas", "traites", "repondus", "angenommene", "angenommen"),
    abandoned=f"{_of_calls('abandoned')} abandon abandons abancalls abncalls "
    + _abroad("abandonadas", "abandonos", "abandonnes", "abgebrochene", "abgebrochen", "aufleger")
    + f" {_abroad('perdidas', 'perdus', 'verpasste', 'verlorene')}",
    speed_of_answer="asa speedofanswer speedanswer speedans answerspeed queueanswertime "
    f"timetoanswer answertime anstime waittime waitingtime wait queuetime tme dma {_WAITED}",
    time_to_abandon="timetoabandon abandontime queueabandontime abantime abntime ata abandon",
    service_level="servicelevel servicelevelpercent percentservicelevel percentwithinservicelevel "
    "sl slpercent",
    patience="patience callerpatience",
    agents="agents agentsrequired requiredagents agentsneeded requirement requirements "
    "staffrequired requiredstaff agentrequirement agentsstaffed staffedagents staff staffing "
    "staffed posstaff required requiredfte fterequired headcount agentes agenten",
    scheduled="scheduled scheduledagents agentsscheduled",
    day_error="dayerror",
    interval_error="intervalerror",
    week_error="weekerror",
    handle_time_error="handletimeerror",
    confidence_share="confidenceshare",
)

CALLS = _SHARED | names(
    start="enqueuetimestamp enqueuetime enqueuedat queuedat start arrival arrivaltime arrived "
    "arrivedat arrivaltimestamp starttime startedat started callstart callstarted callstarttime "
    f"startdatetime starttimestamp {_STAMP} initiationtimestamp createdat datereceived received "
    f"receivedat vruentry calltime {_START} {_CLOCK}",
    menu_time="vrutime ivrtime ivrtimespent",
    wait="wait waittime waitingtime qtime queuetime queuewaittime queuewait queueduration "
    f"waitlength waitduration waited timeinqueue {_WAITED} speedofanswer timetoanswer ringing "
    "ringtime",
    answered_at="connectedtoagenttimestamp answeredat callanswered answertime answertimestamp "
    "timeanswered connectedat connecttime servicestart",
    left_queue_at="dequeuetimestamp abandonedat",
    transfer="transfer transferredat transfertime transfertimestamp transferred",
    end="disconnecttimestamp end endtime endedat ended callend callended callendtime enddatetime "
    f"endtimestamp disconnecttime hanguptime hangup serviceend {_END}",
    outcome="outcome calloutcome completionstatus contactdisposition status callstatus result "
    "callresult disposition resultado estado resultat statut ergebnis",
    abandoned="abandoned abandon isabandoned abandonedyn abandonedflag",
    answered="answered isanswered answeredyn handled served",
    direction="direction calldirection initiationmethod calltype richtung sens sentido",
    call_id="callid contactid conversationid interactionid sessionid linkedid uniqueid idllamada "
    "idchamada idappel anrufid",
    agent="agent agentname agentid agentnumber agentusername answeredby handledby operator agente "
    "atendente operador conseiller mitarbeiter user",
    segment="kind segmentkind",
    calls=f"{_of_calls('offered', 'presented')} calls callvolume volume",
)

# Calls of either direction give way to the inbound ones.
ANY_CALLS = "calls callvolume volume contactvolume contacts anrufe appels llamadas chamadas"
INBOUND_CALLS = f"{_of_calls('incoming', 'received', 'inbound')} callsin incalls"
OUTBOUND_CALLS = f"{_of_calls('outgoing', 'outbound')} callsout outcalls "
OUTBOUND_CALLS += _abroad("salientes", "sortants", "ausgehende", "efetuadas")


def before_usual(usual: dict[str, list[str]], but: str = "", **fields: str) -> dict[str, list[str]]:
    """A layout's own names, and then the usual ones, for a file that only looks like it."""
    own = names(**fields)
    return {f: [*own[f], *(name for name in usual[f] if name != but)] for f in own}


TIME_FIELDS = frozenset({"start", "date", "year", "month", "day", "weekday", "hour", "minute"})
COUNTS = frozenset({"calls", "answered", "abandoned", "handled", "held"})
VOLUMES = frozenset({"calls", "answered", "agents", "scheduled"})  # any one makes an interval file
DURATIONS = ("handle_time", "talk", "hold", "wrap_up", *MEAN_WAITS)
# A file can do without these, so that doubt about one never stops the reader.
EXTRAS = frozenset({"media", "speed_of_answer", "time_to_abandon", "transfer", "call_id", "agent"})
EXTRAS |= {"service_level"}

AVERAGES = frozenset({"aht", "att", "asa", "ata", "dmt", "dmc", "dma", "tmo", "tma", "tme"})

VOICE = ("voice", "phone", "call", "calls", "telephony")
OTHER_MEDIA = ("chat", "task", "email", "e-mail", "message", "messaging", "sms", "callback")

# Their makers document these as seconds.
IN_SECONDS = frozenset(
    {"sertime", "qtime", "vrutime", "billsec", "cct", "agentinteractionduration"}
    | {"agentinteractiontime", "ivrtimespent"}
)
