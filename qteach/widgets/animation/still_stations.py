"""The scene of a queue or a network in matplotlib."""

import math
from collections import Counter
from typing import Any

import numpy as np
from matplotlib.patches import Polygon, Rectangle

from qteach.widgets.animation.paths import Data
from qteach.widgets.animation.shapes import Point
from qteach.widgets.animation.station_layout import OUTSIDE
from qteach.widgets.animation.still_scenes import INK, PT, TRIP, Scene, Walker, tint
from qteach.widgets.animation.timeline import BLOCKED, LOST, PREEMPTED, WAITING


class StationScene(Scene):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        columns = self.record["stays"]
        self.stays = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        self.firsts = {stay["who"]: stay for stay in sorted(self.stays, key=lambda stay: -stay["start"])}.values()
        self.people: dict[int, tuple[Walker, Data]] = {}
        for place in self.plan["stations"]:
            for seat in place["seats"]:
                self.disc(seat, place["seat"] - 1, "white", INK["grid" if place["pooled"] else "line"])
            for slot in place["slots"] if place["marked"] else []:
                self.disc(slot, place["dot"] - 1, "none", INK["line"], ls=":")

    def draw(self, t: float, seconds: float | None) -> None:
        sample = self.sample(t)
        here: set[int] = set()
        if seconds is None:
            self.people.clear()
        for i, place in enumerate(self.plan["stations"]):
            stays = [stay for stay in self.stays if stay["station"] == i and stay["start"] <= t < stay["end"]]
            count = len(stays) if sample is None else self._census(i, place, sample)
            title = f"{place['name']}: {count:,}" if place["name"] else f"{count:,} present"
            self.text((place["title"][0], place["title"][1] - 4), title, "text")
            if sample is None:
                self._servers(i, place, stays, t)
                for stay, goal, radius in self._places(place, stays):
                    here.add(stay["who"])
                    self._person(stay, self._walker(stay, goal, seconds), radius)
        if seconds is not None:
            self._greetings(t)
            self._farewells(here, t, seconds)
        self.t = t

    def _places(self, place: Data, stays: list[Data]) -> list[tuple[Data, Point, float]]:
        """Where each customer belongs, and their radius there: 0 for those who are only counted."""
        slots, seats, size = place["slots"], place["seats"], place["seat"]
        waiting = [stay for stay in stays if stay["seat"] < 0]
        shown = len(waiting) if len(waiting) <= len(slots) else max(0, len(slots) - 2)
        back = slots[-1] if slots else place["door"]
        places = [(stay, slots[k], place["dot"]) if k < shown else (stay, back, 0) for k, stay in enumerate(waiting)]
        if len(waiting) > shown:
            self.text((back[0] + place["dot"], back[1]), f"+{len(waiting) - shown}", "text", 12, weight="bold")
        sizes, placed = Counter(stay["seat"] for stay in stays), Counter[int]()
        for stay in (stay for stay in stays if stay["seat"] >= 0):
            (x, y), batch = seats[min(stay["seat"], len(seats) - 1)], sizes[stay["seat"]]
            angle, spread = 2 * math.pi * placed[stay["seat"]] / batch, 0.4 * size * (batch > 1)
            radius = min(0.68 * size, place["dot"]) if batch == 1 else min(0.36 * size, 1.1 * size / batch + 1)
            at = (x + spread * math.sin(angle), y - spread * math.cos(angle))
            places.append((stay, at, radius * (stay["seat"] < len(seats))))
            placed[stay["seat"]] += 1
        return places

    def _servers(self, i: int, place: Data, stays: list[Data], t: float) -> None:
        notes = {}
        clock = self.record["clocks"].get(str(i))
        for stay in (stay for stay in stays if 0 <= stay["seat"] < len(place["seats"])):
            times = [stay["start"], stay["end"], t]
            start, end, now = np.interp(times, clock["t"], clock["y"]) if clock else times
            angles = np.linspace(0, 2 * np.pi * np.interp(now, [start, end], [stay["done"], stay["until"]]), 40)
            (x, y), r = place["seats"][stay["seat"]], place["seat"] - 1
            ring = np.column_stack([x + r * np.sin(angles), y - r * np.cos(angles)])
            color = tint("bad" if stay["state"] == BLOCKED else self.panel["colors"][stay["group"]])
            self.axes.add_artist(Polygon(ring, closed=False, fc="none", ec=color, lw=min(3, r / 3.5) * PT, zorder=4))
            if stay["state"] == BLOCKED:
                notes["blocked"] = True
        for outage in self.record["outages"]:
            if outage["station"] == i and outage["start"] <= t < outage["end"]:
                down = outage["kind"] == "down"
                seat = place["seats"][outage["seat"]]
                self.disc(seat, place["seat"] - 1, "white", INK["bad" if down else "muted"], ls=":", lw=1.8)
                self.text(seat, "×" if down else "z", "bad" if down else "muted", 16)
                notes["broken down" if down else "server away"] = True
        lost = sum(stay["state"] == LOST and stay["station"] == i and stay["start"] <= t for stay in self.stays)
        self.text((place["note"][0], place["note"][1] - 3), " · ".join([*notes, *[f"{lost} lost"][:lost]]), "bad", 12)

    def _census(self, i: int, place: Data, sample: int) -> int:
        """Draw the lane as a bar with a stripe for each class. Returns the number present."""
        census, slots, dot = self.record["census"], place["slots"], place["dot"]
        seats, filled, total = iter(place["seats"]), 0.0, 0
        for cell, counts in zip(census["cells"], census["counts"], strict=True):
            count, color = counts[sample] * (cell["station"] == i), tint(self.panel["colors"][cell["group"]])
            total += count
            if cell["serving"]:
                for _, seat in zip(range(count), seats, strict=False):
                    self.disc(seat, place["seat"] - 3, color)
            elif slots and count:
                width = (slots[0][0] - slots[-1][0] + 2 * dot) * count / max(census["peak"], len(slots))
                filled += width
                corner = (slots[0][0] + dot - filled, slots[0][1] - dot)
                self.axes.add_artist(Rectangle(corner, width, 2 * dot, fc=color, zorder=3))
        return total

    def _walker(self, stay: Data, goal: Point, seconds: float | None) -> Walker:
        walker, before = self.people.get(stay["who"], (None, {"station": OUTSIDE, "visit": None}))
        moved = seconds is not None and before["visit"] != stay["visit"]
        via = self.plan["routes"].get(f"{before['station']}>{stay['station']}", []) if moved else []
        via = via[-1:] if before["station"] == OUTSIDE else via  # the road in was walked before arriving
        walker = walker or Walker(via[0] if via else goal, goal)
        walker.travel(via, goal)
        walker.advance(TRIP if seconds is None else seconds)
        self.people[stay["who"]] = walker, stay
        return walker

    def _greetings(self, t: float) -> None:
        """Those about to arrive are on the road, timed to reach the door as they do."""
        for stay in self.firsts:
            early = (stay["start"] - t) / self.film["pace"]
            if 0 < early < TRIP and (way := self.plan["routes"].get(f"{OUTSIDE}>{stay['station']}")):
                walker = Walker(way[0], way[-1], way, age=0)
                walker.advance(TRIP - early)
                self._person(stay | {"state": WAITING}, walker, self.plan["stations"][stay["station"]]["dot"])

    def _farewells(self, here: set[int], t: float, seconds: float) -> None:
        """Walk out those who have left, and those who were turned away."""
        for stay in self.stays:
            if stay["state"] == LOST and self.t < stay["start"] <= t:
                x, y = self.plan["stations"][stay["station"]]["door"]
                self._walker(stay, (x - 6, y + 30), 0)
        for who, (walker, stay) in list(self.people.items()):
            if who not in here:
                way = self.plan["routes"].get(f"{stay['station']}>{OUTSIDE}")
                if way and stay["state"] != LOST and walker.goal != way[-1]:
                    walker.travel(way, way[-1])
                walker.advance(seconds)
                self._person(stay, walker, self.plan["stations"][stay["station"]]["dot"])
                if walker.age >= TRIP:
                    del self.people[who]

    def _person(self, stay: Data, walker: Walker, radius: float) -> None:
        radius = radius or self.plan["stations"][stay["station"]]["dot"] * (walker.age < TRIP and len(walker.way) > 1)
        color = tint(self.panel["colors"][stay["group"]])
        hollow = stay["state"] in (PREEMPTED, LOST)
        if radius:
            self.disc(walker.at, radius - hollow, "white" if hollow else color, color, lw=1.6 * hollow, zorder=5)
        if self.panel["numbered"] and radius >= 8:
            self.text(walker.at, str((stay["who"] + 1) % 100), color if hollow else "bg", radius, weight="bold")
