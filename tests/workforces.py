"""Random teams, and plain accounts of hiring that share no code with `hire`."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import Bounds, LinearConstraint, milp

import callcenter_rs as cc


@dataclass(frozen=True)
class Case:
    """`teams` and `moves` are keywords in plain numbers: money an hour, and attrition a week.
    `need` is hours by team and week."""

    teams: list[dict]
    moves: list[dict]
    need: np.ndarray

    def hire(self, spread=None, **options):
        units = {"wage": "{!r}/h", "overtime_wage": "{!r}/h"}
        teams = [
            cc.Team(
                **team
                | {name: form.format(team[name]) for name, form in units.items()}
                | {"attrition": f"{100 * team['attrition']!r}%/week"}
            )
            for team in self.teams
        ]
        table = need_table({team.name: row for team, row in zip(teams, self.need, strict=True)})
        table = table if spread is None else table.assign(spread=spread)
        moves = [cc.Move(**move) for move in self.moves]
        return cc.hire(table, teams, moves, quiet=True, **options)


def need_table(hours_by_team):
    rows = [(w, team, h) for team, hours in hours_by_team.items() for w, h in enumerate(hours)]
    return pd.DataFrame(rows, columns=["week", "team", "hours"])


def random_case(seed, teams, weeks, moves, agents=(5, 40), start=(0.8, 1.15)):
    """Each need starts at a share of today's hours within `start`, and has a season and a trend."""
    rng = np.random.default_rng(seed)
    listed = [_random_team(rng, f"team {at}", int(rng.integers(*agents))) for at in range(teams)]
    pairs = [(a["name"], b["name"]) for a in listed for b in listed if a is not b]
    links = [
        {"source": source, "target": target, "training_weeks": int(rng.integers(4))}
        | {"cost": float(rng.integers(200, 1500))}
        for source, target in rng.permutation(pairs)[:moves].tolist()
    ]
    week = np.arange(weeks)
    season = np.sin(2 * np.pi * (week / min(2 * weeks, 52) + rng.random((teams, 1))))
    shape = 0.2 * (season - season[:, :1]) + rng.uniform(-0.1, 0.3, (teams, 1)) * week / weeks
    today = np.array([[team["agents"] * team["hours"] * rng.uniform(*start)] for team in listed])
    return Case(listed, links, (today * np.exp(shape + rng.normal(0, 0.02, shape.shape))).round())


def _random_team(rng, name, agents):
    wage, least = float(rng.integers(18, 35)), int(rng.integers(1, 4 + agents // 30))
    return {
        "name": name,
        "agents": agents,
        "hours": float(rng.choice([20, 37.5, 40])),
        "wage": wage,
        "attrition": float(rng.choice([0, 0.005, 0.01, 0.02])),
        "hiring_cost": float(rng.integers(500, 5000)),
        "training_weeks": int(rng.integers(5)),
        "ramp": np.sort(rng.uniform(0.3, 1, rng.integers(4))).round(2).tolist(),
        "class_size": (least, least + 2 + agents // 10) if rng.random() < 0.8 else None,
        "max_overtime": float(rng.choice([0, 0.05, 0.1, 0.2])),
        "overtime_wage": wage * float(rng.choice([1.25, 1.5, 2])),
        "release_cost": float(rng.integers(0, 8000)) if rng.random() < 0.4 else None,
    }


def recount(case, actions):
    """Follows each cohort through the weeks, given only what to do, and holds it to the rules."""
    by_name = {team["name"]: team for team in case.teams}
    moves = {(move["source"], move["target"]): move for move in case.moves}
    trained = {name: float(team["agents"]) for name, team in by_name.items()}
    cohorts = {name: [] for name in by_name}  # heads, weeks of training left, and then the ramp
    rows = []
    for week, needs in enumerate(case.need.T):
        fees = dict.fromkeys(by_name, 0.0)
        for step in actions[actions["week"] == week].itertuples():
            team, count = by_name[step.team], step.agents
            if step.action == "hire":
                least, most = team["class_size"] or (1, np.inf)
                assert least <= count <= most
                cohorts[step.team].append((count, team["training_weeks"], team["ramp"]))
                fees[step.team] += count * team["hiring_cost"]
            elif step.action == "move":
                move = moves[step.source, step.team]
                trained[step.source] -= count
                cohorts[step.team].append((count, move["training_weeks"], []))
                fees[step.team] += count * move["cost"]
            else:
                trained[step.team] -= count
                fees[step.team] += count * team["release_cost"]
        for (name, team), need in zip(by_name.items(), needs, strict=True):
            trained[name] += sum(n for n, wait, ramp in cohorts[name] if not wait and not ramp)
            assert trained[name] > -1e-4
            new = [(n, wait, ramp) for n, wait, ramp in cohorts[name] if wait or ramp]
            heads = trained[name] + sum(n for n, _, _ in new)
            working = trained[name] + sum(n * ramp[0] for n, wait, ramp in new if not wait)
            hours = team["hours"] * working
            overtime = min(max(need - hours, 0), team["max_overtime"] * hours)
            pay = heads * team["hours"] * team["wage"] + overtime * team["overtime_wage"]
            rows.append(
                {
                    "headcount": heads,
                    "in_training": sum(n for n, wait, _ in new if wait),
                    "required_fte": need / team["hours"],
                    "available_fte": working,
                    "available_hours": hours,
                    "overtime_hours": overtime,
                    "short_hours": max(need - hours - overtime, 0),
                    "cost": pay + fees[name],
                }
            )
            stay = 1 - team["attrition"]
            trained[name] *= stay
            cohorts[name] = [
                (n * stay, max(wait - 1, 0), ramp if wait else ramp[1:]) for n, wait, ramp in new
            ]
    return pd.DataFrame(rows)


def simulated_shortfalls(case, actions, spread, runs):
    """The share of `runs` in which each week and team is short, when each agent leaves by chance
    and the need is lognormal."""
    rng, sigma = np.random.default_rng(0), np.sqrt(np.log1p(spread**2))
    waits = {(move["source"], move["target"]): move["training_weeks"] for move in case.moves}
    shares = []
    for team, needs in zip(case.teams, case.need, strict=True):
        trained, cohorts = np.full(runs, team["agents"]), []  # heads, and their next weeks' pace
        for week, need in enumerate(needs):
            for step in actions[actions["week"] == week].itertuples():
                heads = np.full(runs, step.agents)
                if team["name"] == (step.team if step.action == "release" else step.source):
                    trained = trained - heads
                elif team["name"] == step.team and step.action == "move":
                    cohorts.append((heads, [0] * waits[step.source, step.team]))
                elif team["name"] == step.team:
                    cohorts.append((heads, [0] * team["training_weeks"] + team["ramp"]))
            trained = np.maximum(trained + sum(heads for heads, pace in cohorts if not pace), 0)
            working = trained + sum(heads * pace[0] for heads, pace in cohorts if pace)
            most = working * team["hours"] * (1 + team["max_overtime"])
            shares.append(np.mean(need * rng.lognormal(-(sigma**2) / 2, sigma, runs) > most))
            stay = 1 - team["attrition"]
            trained = rng.binomial(trained, stay)
            cohorts = [(rng.binomial(heads, stay), pace[1:]) for heads, pace in cohorts if pace]
    return np.reshape(shares, case.need.shape).T.ravel()


def plain_optimum(case, **options):
    """The fewest hours short and then the least cost, from a program that writes each week's heads
    as a sum over all earlier decisions. `options` go to SciPy's `milp`."""
    count, weeks = case.need.shape
    size = (5 * count + len(case.moves)) * weeks + 1
    blocks = np.eye(size)[:-1].reshape(-1, weeks, size)
    one, moved = np.eye(size)[-1], list(zip(case.moves, blocks[5 * count :], strict=True))
    age = np.subtract.outer(np.arange(weeks), np.arange(weeks))
    cost, shortfall, upper, whole = np.zeros(size), np.zeros(size), np.full(size, np.inf), 1 - one
    rows = []
    for at, (team, need) in enumerate(zip(case.teams, case.need, strict=True)):
        hires, classes, released, overtime, short = blocks[5 * at : 5 * at + 5]
        left = np.tril((1 - team["attrition"]) ** np.abs(age))
        gone = released + sum(x for move, x in moved if move["source"] == team["name"])
        came = [(move, x) for move, x in moved if move["target"] == team["name"]]
        kept = team["agents"] * np.outer(left[:, 0], one) - left @ gone
        trained = kept + sum(left * (age >= move["training_weeks"]) @ x for move, x in came)
        pace = [0] * team["training_weeks"] + team["ramp"]
        hours = team["hours"] * (trained + left * np.r_[pace, np.ones(weeks)][np.abs(age)] @ hires)
        least, most = team["class_size"] or (1, 1000)
        rows += [
            LinearConstraint(hours + overtime + short, lb=need),
            LinearConstraint(team["max_overtime"] * hours - overtime, lb=0),
            LinearConstraint(trained + left * (age >= len(pace)) @ hires, lb=0),
            LinearConstraint(np.r_[hires - least * classes, most * classes - hires], lb=0),
        ]
        heads = kept + left @ (hires + sum(x for _, x in came))
        paid = team["hours"] * team["wage"] * heads + team["overtime_wage"] * overtime
        fees = team["hiring_cost"] * hires + (team["release_cost"] or 0) * released
        cost += (paid + fees + sum(move["cost"] * x for move, x in came)).sum(axis=0)
        shortfall += short.sum(axis=0)
        whole -= (overtime + short).sum(axis=0)
        upper[classes.any(axis=0)] = 1
        upper[released.any(axis=0)] = 0 if team["release_cost"] is None else np.inf
    upper[-1] = 1
    common = {"integrality": whole, "bounds": Bounds(one, upper)}
    common["options"] = {"mip_rel_gap": 1e-9} | options
    if (fewest := milp(shortfall, constraints=rows, **common).fun) is None:
        return None, None
    rows.append(LinearConstraint(shortfall, ub=fewest + 1e-4))
    return fewest, milp(cost, constraints=rows, **common).fun
