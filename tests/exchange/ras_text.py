"""Small invented HEC-RAS models, written the way that HEC-RAS writes them."""

FOOT = 0.3048


def field(value):
    return (
        " " * 8
        if value is None
        else f"{value:.7g}".removeprefix("0" * (0 < value < 1)).rjust(8)[:8]
    )


def rows(values, per_row=10):
    texts = [field(value) for value in values]
    return "".join("".join(texts[at : at + per_row]) + "\n" for at in range(0, len(texts), per_row))


def pairs(key, points):
    return f"{key}= {len(points)} \n" + rows([value for point in points for value in point])


def triples(key, flag, entries):
    return f"{key}= {len(entries)} , {flag} \n" + rows([v for each in entries for v in each], 9)


def node(kind, station, lengths=("", "", "")):
    return f"\nType RM Length L Ch R = {kind} ,{station:<8},{','.join(map(str, lengths))}\n"


def section(station, length, bed, width=20, manning=0.03, more="", plain=0, lengths=None):
    """A rectangle 10 deep; or with a `plain` on each side, 2 deep between its banks."""
    points = [(0, bed + 10), (0, bed), (width, bed), (width, bed + 10)]
    zones = [(0, manning, 0)] * 2 + [(width, manning, 0)]
    if plain:
        left = [(-plain, bed + 10), (-plain, bed + 2), (0, bed + 2), (0, bed)]
        points = left + [(width - x, z) for x, z in reversed(left)]
        zones = [(-plain, 0.06, 0), (0, manning, 0), (width, 0.06, 0)]
    text = node(1, station, lengths or [length] * 3) + pairs("#Sta/Elev", points)
    return text + triples("#Mann", 0, zones) + more + f"Bank Sta=0,{width}\nExp/Cntr=0.3,0.1\n"


def reach(name="Main", first=1000, count=11, bed=1.0, between=None, **shape):
    """Sections 100 apart on a slope of 0.001. `between` has the text that follows a station."""
    text = f"\nRiver Reach=Invented        ,{name:<16}\n"
    for index in range(count):
        station = first - 100 * index
        text += section(station, 100 * (index < count - 1), round(bed - 0.1 * index, 6), **shape)
        text += (between or {}).get(station, "")
    return text


def inline(station, crest, gates=""):
    law = "IW Dist,WD,Coef,Skew,MaxSub,Min_El,Is_Ogee,SpillHt,DesHd\n10,5,1.5,0,0.95,, 0 ,,,0,0,\n"
    return node(5, station) + pairs("#Inline Weir SE", crest) + law + gates


def gate(name, width, height, sill, kind=0, bays=2, exponents="0,1,0.5"):
    heading = (
        "IW Gate Name Wd,H,Inv,GCoef,Exp_T,Exp_O,Exp_H,Type,WCoef,Is_Ogee,SpillHt,DesHd,#Openings"
    )
    values = (
        f"{name:<12},{width},{height},{sill},0.6,{exponents}, {kind} ,1.7, 0 ,,, {bays} ,3,0.8, 0 "
    )
    return f"{heading}\n{values}\n" + rows([5 + 5 * bay for bay in range(bays)])


def deck(kind, station, chords):
    """`chords` are (offset, high, low)."""
    heading = "Deck Dist Width WeirC Skew NumUp NumDn MinLoCord MaxHiCord MaxSubmerge Is_Ogee"
    face = "".join(rows(column) for column in zip(*chords, strict=True))
    values = f"40,20,1.5,0, {len(chords)}, {len(chords)}, , , 0.95, 0, 0,0,,"
    return f"{node(kind, station)}Bridge Culvert--1,0,-1,-1, 0 \n{heading}\n{values}\n{face}{face}"


def pier(centre, width):
    heading = f"Pier Skew, UpSta & Num, DnSta & Num=  ,{centre}, 2 ,{centre}, 2 , 0 , 0 , 0 ,,\n"
    return heading + (rows([width, width]) + rows([-5, 8])) * 2


def lateral(station, level, into="Pond"):
    return (
        f"{node(6, station)}Lateral Weir Pos= 0 \nLateral Weir End=,,,{into:<16}\n"
        f"Lateral Weir Distance=10\nLateral Weir Coef=1.1\n"
    ) + pairs("Lateral Weir SE", [(0, level), (50, level)])


def storage(name="Pond"):
    curve = pairs("Storage Area Vol Elev", [(0, 0), (1, 10), (9, 170)])
    return f"\nStorage Area={name:<16},,\nStorage Area Type= 1 \n{curve}"


def steady(flows, down="Dn Type= 3 \nDn Slope=0.001", outlet="Main", more=""):
    """`flows` has a list for each (reach, station)."""
    count = len(next(iter(flows.values())))
    text = f"Flow Title=Invented\nNumber of Profiles= {count} \n"
    text += f"Profile Names={','.join(f'PF {n + 1}' for n in range(count))}\n"
    for (name, station), each in flows.items():
        text += f"River Rch & RM=Invented,{name:<16},{station:<8}\n{rows(each)}"
    for index in range(count):
        own = down if isinstance(down, str) else down[index]
        text += f"Boundary for River Rch & Prof#=Invented,{outlet:<16}, {index + 1} \n"
        text += f"Up Type= 0 \n{own}\n"
    return text + more


def boundary(station, kind, values, more=""):
    text = f"Boundary Location=Invented        ,Main            ,{station:<8},        ,,,\n"
    if isinstance(values, float):
        return f"{text}{kind}={values},0\n"
    return f"{text}Interval=1HOUR\n{kind}= {len(values)} \n{rows(values)}{more}"


def write_model(folder, geometry, flow, units="SI Units", plan=""):
    """Returns the project file."""
    kind = "f01" if "Number of Profiles" in flow else "u01"
    texts = {
        "prj": f"Proj Title=Invented\nCurrent Plan=p01\n{units}\nGeom File=g01\nPlan File=p01\n",
        "p01": f"Plan Title=An invented river\nGeom File=g01\nFlow File={kind}\n{plan}",
        "g01": f"Geom Title=Invented\nProgram Version=6.50\n{geometry}\nChan Stop Cuts=-1 \n",
        kind: flow if kind == "f01" else f"Flow Title=Invented\n{flow}",
    }
    folder.mkdir(parents=True, exist_ok=True)
    for suffix, text in texts.items():
        (folder / f"river.{suffix}").write_text(text, encoding="utf-8")
    return folder / "river.prj"
