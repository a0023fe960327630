import type { Point, Random } from '@tunefarm/space';
import type { History, Key } from '../history.ts';
import { pick, randomMove, singleMoves } from '../moves.ts';
import type { Worth } from './surrogate-model.ts';

const length = 8;
const leaderCount = 8;
const climbs = 5;
const jumps = 60;
const samples = 60;

/** The worthiest unasked points among those offered. */
export class Shortlist {
  private readonly entries: { point: Point; worth: number }[] = [];
  private readonly offered = new Set<Key>();

  constructor(
    private readonly history: History,
    private readonly worthOf: Worth,
  ) {}

  /** Worthiest first. */
  get points(): Point[] {
    return this.entries.map(({ point }) => point);
  }

  /** The points must be valid. */
  offer(points: readonly (Point | undefined)[]): void {
    for (const point of points) {
      if (!point || this.history.wasAsked(point)) continue;
      const key = this.history.keyOf(point);
      if (this.offered.has(key)) continue;
      this.offered.add(key);
      const worth = this.worthOf(point, this.entries[length - 1]?.worth ?? 0);
      const place = this.entries.findLastIndex((entry) => entry.worth >= worth) + 1;
      this.entries.splice(place, 0, { point, worth });
      this.entries.length = Math.min(length, this.entries.length);
    }
  }
}

/** Offers the points around the best trials, then some from anywhere, then climbs from the worthiest. */
export function scout(shortlist: Shortlist, history: History, random: Random): void {
  const { space } = history;
  const leaders = history.ranking.slice(0, leaderCount).map(({ point }) => point);
  if (leaders.length > 0) {
    shortlist.offer(singleMoves(space, leaders[0]!, random));
    shortlist.offer(singleMoves(space, pick(leaders, random), random));
    const jump = () => {
      const leader = leaders[Math.floor(random() ** 2 * leaders.length)]!;
      return randomMove(space, leader, random() < 0.7 ? 2 : 3, random);
    };
    shortlist.offer(Array.from({ length: jumps }, jump));
  }
  shortlist.offer(Array.from({ length: samples }, () => space.sample(random)));

  const climbed = new Set<Point>();
  for (let climb = 0; climb < climbs; climb++) {
    const from = shortlist.points.slice(0, 2).find((point) => !climbed.has(point));
    if (!from) return;
    climbed.add(from);
    shortlist.offer(singleMoves(space, from, random));
  }
}
